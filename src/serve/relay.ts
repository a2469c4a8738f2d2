import { invalidArgument, wrongType } from '../common/arguments.js';
import { abortable, onlySignalOf, type WaitOptions } from '../common/signal.js';
import { within } from '../common/timers.js';
import { closedError } from '../engine/socket-error.js';
import type { ClientBody } from '../handle/client-body.js';
import { ClientHandle } from '../handle/client-handle.js';
import type { Socket } from '../handle/index.js';
import { CONNECTED, READABLE, STREAM, WRITABLE } from '../handle/traits.js';
import { Splicer } from './splicer.js';

/** How long what a failed socket had received may take to reach the other. */
const LAST_BYTES_MS = 1000;

/** How many bytes a `relay` carried each way. */
export interface RelayCounts {
  readonly aToB: number;
  readonly bToA: number;
}

interface End {
  readonly handle: ClientHandle;
  readonly body: ClientBody;
}

/**
 * Takes over two streams and copies both ways, until both have ended. Then it closes them. If either fails or is
 * closed, or the signal aborts, it terminates both and rejects.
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
    // A stream that was cut must not look whole.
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
    return await Promise.race([Promise.all(copies), broken(a), broken(b)]);
  } catch (error) {
    // A peer that resets has often said why first.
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

/** No read waits on a socket that has ended, or whose data is held up. It can still fail, or time out. */
function broken({ handle, body }: End): Promise<never> {
  return new Promise((_, reject) => {
    body.onTimeout = reject;
    body.idle?.waiting();
    handle.waitClosed().then((error) => reject(error ?? closedError('relay')), reject);
  });
}
