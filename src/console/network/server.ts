import { checkInteger, invalidArgument } from '../../common/arguments.js';
import { clearTimeout, setTimeout } from '../../common/timers.js';
import {
  BSDAddressingPolicy,
  dynamicSocketCast,
  type FileHandle,
  makeSocketPolicy,
  type SocketAddress,
  type SocketHandle,
} from '../../index.js';
import type { ConsoleClient } from './client.js';
import type { Endpoint } from './options.js';
import { delay } from './timeouts.js';

/** A running console server. */
export interface ConsoleServer extends AsyncDisposable {
  /** The clients that are being served. */
  readonly clients: readonly ConsoleClient[];
  /** Whether its handle has closed. */
  readonly closed: boolean;
  /** The address that it serves. */
  local(): SocketAddress;
  /**
   * Closes the handle and the clients. Queued output gets one second, and running commands are not waited
   * for.
   */
  close(): Promise<void>;
  /** The same as `close`. */
  stop(): Promise<void>;
}

const RETRY_MS = 20;
const GRACE_MS = 1000;

/** The handle that was given, or a new one on loopback. */
export async function handleOf<Handle>(
  { port, handle }: Endpoint<Handle>,
  open: (bind: string) => Promise<Handle>,
): Promise<Handle> {
  if (handle !== undefined && port === undefined) return handle;
  if (handle !== undefined || port === undefined) throw invalidArgument('Give either a port or a handle');
  return open(`127.0.0.1:${checkInteger('port', port, 0, 65_535)}`);
}

/** The user's view of a server. `end` is called once at most. */
export function serverOn(
  handle: SocketHandle,
  clients: () => ConsoleClient[],
  end: () => Promise<unknown>,
): ConsoleServer {
  let ending: Promise<unknown> | undefined;
  const close = async (): Promise<void> => {
    ending ??= end();
    await ending;
  };
  return {
    get clients() {
      return clients();
    },
    get closed() {
      return ending !== undefined || handle.closed;
    },
    local: () => dynamicSocketCast(handle, makeSocketPolicy(BSDAddressingPolicy)).local(),
    close,
    stop: close,
    [Symbol.asyncDispose]: close,
  };
}

/** Repeats `step` until the handle closes. A failure, such as `EMFILE`, must neither end nor spin the loop. */
export async function whileOpen(handle: FileHandle, step: () => Promise<void>): Promise<void> {
  while (!handle.closed) await step().catch(() => (handle.closed ? undefined : delay(RETRY_MS)));
}

/** Closes a handle without letting a peer that does not read hold that up. */
export async function closeSoon(handle: FileHandle): Promise<void> {
  const timer = setTimeout(() => handle.terminate(), GRACE_MS);
  await handle.close().catch(() => {});
  clearTimeout(timer);
}
