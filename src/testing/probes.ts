import { setImmediate } from 'node:timers/promises';
import { clearTimeout, setTimeout } from '../common/timers.js';
import { SocketError } from '../index.js';

/**
 * A write that takes this long counts as held back by backpressure. If the time is too short, a faulty engine
 * may pass, but a correct one never fails.
 */
const STALL_MS = 20;
/**
 * How many more turns of the event loop a write gets after `STALL_MS`. On a busy machine, that time can pass
 * while a write is only waiting for its turn.
 */
const STALL_TURNS = 32;

/** The reason for a rejection. Throws `otherwise` if the promise resolves. */
export function rejection(promise: Promise<unknown>, otherwise: string): Promise<unknown> {
  return promise.then(
    () => Promise.reject(new Error(otherwise)),
    (reason: unknown) => reason,
  );
}

/** Throws unless the error comes from the socket's peer or transport. */
export function expectSocketError(error: unknown): void {
  if (!(error instanceof SocketError) || error.code === 'ERR_SOCKET_CLOSED') throw error;
}

function stalls(write: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(async () => {
      for (let turn = 0; turn < STALL_TURNS; turn++) await setImmediate();
      resolve(true);
    }, STALL_MS);
    write.then(() => resolve(false), reject).finally(() => clearTimeout(timer));
  });
}

/** Writes items of `size` bytes until a write has to wait. Returns that write, and the count including it. */
export async function writeUntilStalled(
  write: (index: number) => Promise<void>,
  size: number,
  maxBufferedBytes: number,
): Promise<{ readonly count: number; readonly pending: Promise<void> }> {
  for (let index = 0; index * size <= maxBufferedBytes; index++) {
    const pending = write(index);
    if (await stalls(pending)) return { count: index + 1, pending };
  }
  throw new Error(`over ${maxBufferedBytes} bytes were taken while nobody read; is pause() ignored?`);
}
