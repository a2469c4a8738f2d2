// Ties the life of sockets and other resources to the current test.
import type { Socket } from 'node:net';
import { onTestFinished } from 'vitest';

// biome-ignore lint/suspicious/noExplicitAny: the suites span policies, and call forbidden members too
export type AnyHandle = any;

/** Terminates the handle when the current test ends. */
export function owned<Handle extends { terminate(): unknown }>(handle: Handle): Handle {
  onTestFinished(() => {
    try {
      handle.terminate();
    } catch (error) {
      // A handle that the test has released refuses every call.
      if ((error as NodeJS.ErrnoException).code !== 'ERR_SOCKET_CLOSED') throw error;
    }
  });
  return handle;
}

/** Opens a handle, which is terminated when the current test ends. */
export async function open(Handle: AnyHandle, options?: object): Promise<AnyHandle> {
  return owned(await Handle.open(options));
}

/** Destroys a `net.Socket` when the current test ends, and keeps its errors from crashing the run. */
export function ownedNodeSocket<S extends Socket>(socket: S): S {
  onTestFinished(() => void socket.destroy());
  return socket.on('error', () => {});
}

/** Disposes of something when the current test ends. */
export function own<T extends Disposable>(thing: T): T {
  onTestFinished(() => thing[Symbol.dispose]());
  return thing;
}
