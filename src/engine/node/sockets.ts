// Making the `net.Socket` of a client.

import type { NetConnectOpts, Socket } from 'node:net';
import { nodeNet } from '../../common/builtins.js';
import { Backoff } from '../backoff.js';
import type { Attempt } from '../engine.js';
import { codeOf } from '../socket-error.js';
import { connectWithScope } from './scopes.js';

/** Connects with Node. A full Unix backlog refuses at once and gives no sign of room, so it is tried again. */
export function connectSocket(target: NetConnectOpts): Attempt<Socket> {
  const backoff = new Backoff();
  let socket: Socket | undefined;
  const connected = new Promise<Socket>((resolve, reject) => {
    const attempt = (): void => {
      const made = new (nodeNet().Socket)({ allowHalfOpen: true }).unref().pause();
      socket = made;
      made.on('error', (error) =>
        'path' in target && codeOf(error) === 'EAGAIN' ? backoff.wait(attempt) : reject(error),
      );
      connectWithScope(made, target, () => resolve(made));
    };
    attempt();
  });
  return {
    connected,
    cancel() {
      backoff.reset();
      socket?.destroy();
    },
  };
}

/** A socket over a connected descriptor, which Node will close. */
export function wrapDescriptor(fd: number): Socket {
  // `pauseOnCreate` is how `pauseOnConnect` works. A Node without it would only start reading early.
  const options = { fd, allowHalfOpen: true, readable: true, writable: true, pauseOnCreate: true };
  return new (nodeNet().Socket)(options);
}
