import { abortable } from '../../common/signal.js';

/**
 * Iterates over the items of asynchronous batches. It is much faster than a generator that yields each item.
 */
export class Unbatched<Item extends object> implements AsyncIterableIterator<Item> {
  readonly #batches: AsyncGenerator<readonly Item[], void>;
  readonly #signal: AbortSignal | undefined;
  #batch: readonly Item[] = [];
  #index = 0;
  /** How many calls are queued. While any is, new calls queue behind it, so that results stay in order. */
  #waiting = 0;
  #last: Promise<unknown> = Promise.resolve();

  constructor(batches: AsyncGenerator<readonly Item[], void>, signal: AbortSignal | undefined) {
    this.#batches = batches;
    this.#signal = signal;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<Item, undefined>> {
    const value = this.#waiting === 0 && !this.#signal?.aborted ? this.#take() : undefined;
    return value === undefined ? this.#inTurn(this.#fetch) : Promise.resolve({ done: false, value });
  }

  return(): Promise<IteratorResult<Item, undefined>> {
    return this.#inTurn(this.#close);
  }

  #take(): Item | undefined {
    return this.#index < this.#batch.length ? this.#batch[this.#index++] : undefined;
  }

  async #fetch(): Promise<IteratorResult<Item, undefined>> {
    try {
      for (;;) {
        this.#signal?.throwIfAborted();
        const value = this.#take();
        if (value !== undefined) return { done: false, value };
        const next = await abortable(this.#batches.next(), this.#signal);
        if (next.done) return this.#close();
        this.#batch = next.value;
        this.#index = 0;
      }
    } catch (error) {
      // A loop whose `next` rejects does not call `return`.
      this.#close().catch(() => {});
      throw error;
    }
  }

  async #close(): Promise<IteratorResult<Item, undefined>> {
    this.#batch = [];
    const closing = this.#batches.return();
    // After an abort, do not wait for the source to close, because it may be stalled in a read.
    if (this.#signal?.aborted) closing.catch(() => {});
    else await closing;
    return { done: true, value: undefined };
  }

  #inTurn<Result>(work: (this: this) => Promise<Result>): Promise<Result> {
    this.#waiting++;
    const run = (): Promise<Result> => work.call(this).finally(() => this.#waiting--);
    const result = this.#last.then(run, run);
    this.#last = result;
    return result;
  }
}
