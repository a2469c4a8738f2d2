import { setMaxListeners } from 'node:events';
import type { SocketAddress } from '../address/index.js';
import {
  checkFunction,
  checkInteger,
  MAX_INT32,
  refuseUnknownOptions,
  wrongType,
} from '../common/arguments.js';
import type { WaitOptions } from '../common/signal.js';
import { checkSignal, checkWaitOptions, unwatch, watch } from '../common/signal.js';
import { clearTimeout, setTimeout } from '../common/timers.js';
import { Handle } from '../handle/handle.js';
import type { FileHandle, NeedsRole } from '../handle/handle-types.js';
import { ServerHandle } from '../handle/server-handle.js';
import { ClientTasks, type ErrorHandler, type ServeContext, warnOfServing } from './client-tasks.js';

const DEFAULT_DRAIN_MS = 5000;

type PeerOf<Client> = Client extends { peer(): infer Address } ? Address : SocketAddress;

/** The options of `serve`. */
export interface ServeOptions<Client> {
  /** Stops serving, as closing the listener does. */
  readonly signal?: AbortSignal | undefined;
  /** With this many handlers running, no further client is accepted. No limit by default. */
  readonly maxClients?: number | undefined;
  /** How long handlers get to finish after the stop, before their clients are terminated. 5,000 by default. */
  readonly drainMs?: number | undefined;
  /**
   * Gets what a handler throws, with its client and the client's address. The client may be closed already,
   * so take the address from `peer`.
   *
   * Without this, an error becomes a process warning with the code `POLYSOCK_SERVE`, unless it says only that
   * the client's connection broke, timed out or ended early. A failed accept, or an `onError` that throws, is
   * always a warning.
   */
  readonly onError?:
    | ((error: unknown, client: Client, peer: PeerOf<Client> | undefined) => unknown)
    | undefined;
}

/**
 * Runs `handler` for each client of `listener`. A client is released when its handler returns, and terminated
 * when it throws. To keep a client for longer, `share()` it.
 *
 * When the listener closes or `signal` aborts, the signal that the handlers were given aborts too. A handler
 * that throws that signal's reason counts as having returned, so it should `terminate()` its client if it has
 * sent only part of an answer. After `drainMs` the remaining clients are terminated. The promise resolves
 * once every handler has ended.
 */
export async function serve<Client extends FileHandle>(
  listener: FileHandle & NeedsRole<'server'> & { accept(options?: WaitOptions): Promise<Client> },
  handler: (client: Client, context: ServeContext) => unknown,
  options: ServeOptions<Client> = {},
): Promise<void> {
  if (!(listener instanceof ServerHandle)) throw wrongType('listener', 'a server handle', listener);
  checkFunction('handler', handler);
  checkWaitOptions(options);
  const {
    signal,
    maxClients = Number.POSITIVE_INFINITY,
    drainMs = DEFAULT_DRAIN_MS,
    onError,
    ...rest
  } = options;
  refuseUnknownOptions(rest, 'serve');
  if (maxClients !== Number.POSITIVE_INFINITY) checkInteger('maxClients', maxClients, 1);
  checkInteger('drainMs', drainMs, 0, MAX_INT32);
  if (onError !== undefined) checkFunction('onError', onError);
  const stopper = { abort: () => void listener.close().catch(warnOfServing) };
  if (checkSignal(signal)?.aborted) stopper.abort();
  if (!listener.closed)
    await listener
      .listen(undefined, { signal })
      .catch((error) => listener.closed || signal?.aborted || Promise.reject(error));

  const stopping = new AbortController();
  // Every handler may listen to this signal, so Node must not warn of too many listeners.
  setMaxListeners(0, stopping.signal);
  const tasks = new ClientTasks<Client>(
    handler,
    stopping.signal,
    onError as ErrorHandler<Client> | undefined,
  );
  if (signal?.aborted) stopper.abort();
  else if (signal !== undefined) watch(signal, stopper);
  // At `maxClients` no accept is pending, so this is what notices that the listener has closed.
  const closed = listener
    .waitClosed()
    .catch(() => {})
    .then(() => tasks.wake());

  while (!listener.closed) {
    if (tasks.count >= maxClients) {
      Handle.bodyOf(listener).clients.holdAgain();
      await tasks.oneEnds();
      continue;
    }
    try {
      tasks.start((await listener.accept()) as Client);
    } catch (error) {
      if (!listener.closed) warnOfServing(error);
    }
  }

  if (signal !== undefined) unwatch(signal, stopper);
  stopping.abort(signal?.aborted ? signal.reason : undefined);
  const timer = setTimeout(() => tasks.terminateAll(), drainMs);
  while (tasks.count > 0) await tasks.oneEnds();
  clearTimeout(timer);
  await closed;
}
