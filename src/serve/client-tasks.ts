import type { SocketAddress } from '../address/index.js';
import { messageOf } from '../common/text.js';
import { warnOfError } from '../common/warning.js';
import { codeOf } from '../engine/socket-error.js';
import type { ClientBody } from '../handle/client-body.js';
import type { ClientHandle } from '../handle/client-handle.js';
import { noteClosed } from '../handle/forgotten.js';
import { Handle } from '../handle/handle.js';
import type { FileHandle } from '../handle/handle-types.js';

/** What `serve` gives a handler beside its client. */
export interface ServeContext {
  /** Aborts when serving stops. The handler then has `drainMs` to finish. */
  readonly signal: AbortSignal;
}

export type ErrorHandler<Client> = (
  error: unknown,
  client: Client,
  peer: SocketAddress | undefined,
) => unknown;

export function warnOfServing(error: unknown): void {
  warnOfError('POLYSOCK_SERVE', 'Serving a client failed', error);
}

/** Whether `error` says only that this client's connection broke, timed out, was closed or ended early. */
function isConnectionFailure(error: unknown, body: ClientBody): boolean {
  const code = codeOf(error);
  if (code === undefined) return false;
  if (code === 'ERR_SOCKET_CLOSED') return body.closed;
  if (code === 'ERR_UNEXPECTED_EOF') return body.input.ended;
  return [body.failure, body.timedOut].some((known) => known !== undefined && codeOf(known) === code);
}

/** The handlers that are running, each with its client. */
export class ClientTasks<Client extends FileHandle> {
  readonly #handler: (client: Client, context: ServeContext) => unknown;
  readonly #context: ServeContext;
  readonly #onError: ErrorHandler<Client> | undefined;
  /**
   * The socket of each running handler. It keeps the body and not the handle, because a handler may pass its
   * handle on, and the socket must still be terminated when `serve` stops. Each entry knows its index, so
   * that it leaves in constant time. `forgotten.ts` says why this is not a `Set`.
   */
  readonly #running: { readonly body: ClientBody; index: number }[] = [];
  #wake: (() => void) | undefined = undefined;

  constructor(
    handler: (client: Client, context: ServeContext) => unknown,
    signal: AbortSignal,
    onError: ErrorHandler<Client> | undefined,
  ) {
    this.#handler = handler;
    this.#context = Object.freeze({ signal });
    this.#onError = onError;
  }

  get count(): number {
    return this.#running.length;
  }

  start(client: Client): void {
    void this.#run(client);
  }

  /** Resolves when a handler has ended or `wake` is called. Only one caller can wait at a time. */
  oneEnds(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  wake(): void {
    this.#wake?.();
    this.#wake = undefined;
  }

  terminateAll(): void {
    for (const { body } of [...this.#running]) terminate(body);
  }

  async #run(client: Client): Promise<void> {
    const task = { body: Handle.bodyOf(client as FileHandle as ClientHandle), index: this.#running.length };
    this.#running.push(task);
    // Taken now, because a handler that fails may already have closed its client, as `relay` does.
    const peer = this.#onError && task.body.knownPeer;
    try {
      try {
        await this.#handler(client, this.#context);
      } catch (error) {
        // Terminating would drop the answers that the handler has written and the client has not read yet.
        if (!this.#isStop(error)) throw error;
      }
      await client.release();
    } catch (error) {
      // The report comes before the termination, so that `onError` can still ask the client for its address.
      this.#report(error, client, task.body, peer).catch(warnOfServing);
      terminate(task.body);
    }
    const last = this.#running.pop() as typeof task;
    last.index = task.index;
    if (last !== task) this.#running[task.index] = last;
    this.wake();
  }

  /** A handler that stops because it was told to has not failed. Node's own calls wrap the reason. */
  #isStop(error: unknown): boolean {
    const { aborted, reason } = this.#context.signal;
    return aborted && (error === reason || (error as Error | undefined)?.cause === reason);
  }

  async #report(
    error: unknown,
    client: Client,
    body: ClientBody,
    peer: SocketAddress | undefined,
  ): Promise<void> {
    if (this.#onError === undefined) {
      if (!isConnectionFailure(error, body)) warnOfServing(error);
      return;
    }
    try {
      await this.#onError(error, client, peer);
    } catch (thrown) {
      // The handler's error would otherwise be lost.
      warnOfServing(
        thrown === error ? error : new AggregateError([thrown, error], `onError threw ${messageOf(thrown)}`),
      );
    }
  }
}

function terminate(body: ClientBody): void {
  noteClosed(body);
  body.terminate();
}
