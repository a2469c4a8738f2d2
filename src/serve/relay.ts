import { invalidArgument, wrongType } from '../common/arguments.js';
import { abortable, onlySignalOf, type WaitOptions } from '../common/signal.js';
import { within } from '../common/timers.js';
import { closedError } from '../engine/socket-error.js';
import type { ClientBody } from '../handle/client-body.js';
import { ClientHandle } from '../handle/client-handle.js';
import type { Socket } from '../handle/index.js';
import { CONNECTED, READABLE, STREAM, WRITABLE } from '../handle/traits.js';
import { Splicer } from './splicer.js';

/** When one socket fails, the bytes that it had received get this long to reach the other. */
const LAST_BYTES_MS = 1000;

/** How many bytes a `relay` carried each way. */
export interface RelayCounts {
  /** The bytes that were read from the first argument and written to the second. */
  readonly aToB: number;
  /** The bytes that went the other way. */
  readonly bToA: number;
}

interface End {
  readonly handle: ClientHandle;
  readonly body: ClientBody;
}

/**
 * Takes over two streams and copies both ways, starting with the bytes that they have read ahead. When one
 * peer ends its side, that direction ends. When both have ended, it closes the sockets and resolves.
 *
 * If either socket fails, times out or is closed, or the signal aborts, it terminates both and rejects. What
 * a failed socket had already received is passed on first, for up to 1 s. A wrong argument touches neither
 * socket. An `idleTimeoutMs` applies throughout, also after a half-close. Do not read or write while it runs.
 *
 * Between two sockets on the native engine, bulk data stays in the kernel, by `splice(2)`. All relays of a
 * thread share one pipe for that, and they copy if there are no descriptors for it.
 */
export async function relay(
  a: Socket<'stream' | 'readable' | 'writable'>,
  b: Socket<'stream' | 'readable' | 'writable'>,
  options: WaitOptions = {},
): Promise<RelayCounts> {
  const ends = [endOf('a', a), endOf('b', b)] as const;
  const [first, second] = ends;
  if (first.body === second.body) throw invalidArgument('relay needs two sockets, but got one twice');
  const signal = onlySignalOf(options, 'relay');
  try {
    signal?.throwIfAborted();
    for (const { handle } of ends) ClientHandle.checkIO(handle, 0, 'relay');
    const [aToB, bToA] = await abortable(copyBothWays(first, second), signal);
    await abortable(Promise.all(ends.map(({ handle }) => handle.close())), signal);
    return { aToB, bToA };
  } catch (error) {
    // A clean close would tell the peer that it has the whole stream.
    for (const { handle } of ends) handle.terminate();
    throw error;
  }
}

function endOf(name: string, handle: unknown): End {
  if (!(handle instanceof ClientHandle)) throw wrongType(name, 'a client handle', handle);
  const { body } = ClientHandle.partsFor(handle, STREAM | CONNECTED | READABLE | WRITABLE, 'relay');
  return { handle, body };
}

async function copyBothWays(a: End, b: End): Promise<[number, number]> {
  const copies = [copy(a, b), copy(b, a)] as const;
  try {
    return await Promise.race([Promise.all(copies), failureOf(a), failureOf(b)]);
  } catch (error) {
    // A peer often sends an error message just before it resets, so let that reach the other side.
    const last = copies.filter((_, index) => [a, b][index]?.body.failure !== undefined);
    await within(LAST_BYTES_MS, Promise.allSettled(last));
    throw error;
  } finally {
    a.body.onTimeout = b.body.onTimeout = undefined;
  }
}

async function copy(from: End, to: End): Promise<number> {
  const splicer = Splicer.between(from.body, to.body);
  let copied = 0;
  try {
    for (;;) {
      if (splicer) splicer.allowed = true;
      const chunk = await from.handle.read();
      if (splicer) splicer.allowed = false;
      if (chunk === null) break;
      await to.handle.write(chunk);
      copied += chunk.length;
    }
  } finally {
    splicer?.stop();
  }
  await to.handle.shutdownWrite();
  return copied + (splicer?.moved ?? 0);
}

/**
 * Rejects when the socket fails or times out. The copy loops would miss that whenever no read is waiting:
 * after the peer's end, or while the other socket is too full to take more.
 */
function failureOf({ handle, body }: End): Promise<never> {
  return new Promise((_, reject) => {
    body.onTimeout = reject;
    body.idle?.waiting();
    handle.waitClosed().then((error) => reject(error ?? closedError('relay')), reject);
  });
}
