import { MAX_INT32 } from '../common/arguments.js';
import { PEEK } from '../engine/engine.js';
import { failure } from '../engine/socket-error.js';
import { ByteQueue } from './byte-queue.js';
import { ClientInput, type Message } from './client-input.js';
import { spend } from './fairness.js';

/** With this much unread and nobody waiting, the engine is paused. */
const READ_AHEAD_BYTES = 64 * 1024;

export interface DelimiterSearch {
  readonly delimiter: Uint8Array;
  readonly limit: number;
  /** Where to resume the search, so that bytes which arrive bit by bit are searched only once. */
  from: number;
}

/** The reading side of a stream. */
export class StreamInput extends ClientInput {
  readonly #bytes = new ByteQueue();

  get queuedBytes(): number {
    return this.#bytes.length;
  }

  get available(): number {
    return this.#bytes.length;
  }

  get ready(): boolean {
    return this.#bytes.length > 0 || this.ended;
  }

  protected get enough(): boolean {
    return this.#bytes.length >= READ_AHEAD_BYTES;
  }

  /**
   * The buffer of the first waiting call, if that is a `readInto` and the engine may read straight into it.
   */
  get target(): Uint8Array | undefined {
    const { first } = this;
    const buffer = first?.argument;
    // A buffer that was transferred away meanwhile has no length.
    const wanted = buffer instanceof Uint8Array && buffer.length > 0 && !first?.signal?.aborted;
    return wanted && this.#bytes.length === 0 ? buffer : undefined;
  }

  push(chunk: Buffer): void {
    if (!this.#admits(chunk.length)) return;
    this.#bytes.push(chunk);
    this.serve();
  }

  pushCopy(buffer: Buffer, length: number): void {
    if (!this.#admits(length)) return;
    this.#bytes.borrow(buffer, length);
    this.finishReady();
    this.#bytes.stopBorrowing();
    this.pauseOrResume();
  }

  read(limit: number): Buffer | null | undefined {
    const { length } = this.#bytes;
    return length > 0 ? this.#bytes.take(Math.min(length, limit)) : this.nothing();
  }

  peek(limit: number): Buffer | null | undefined {
    if (this.#bytes.length > 0) return this.#bytes.copy(Math.min(this.#bytes.length, limit));
    const look = this.held && !this.ended ? this.engine[PEEK] : undefined;
    if (look !== undefined) return look.call(this.engine, Math.min(limit, MAX_INT32), () => this.serve());
    this.ask();
    return this.nothing();
  }

  readInto(target: Uint8Array): number | null | undefined {
    return this.#bytes.length > 0 ? this.#bytes.takeInto(target) : this.nothing();
  }

  readExactly(count: number): Buffer | null | undefined {
    if (this.#bytes.length >= count) return this.#bytes.take(count);
    return this.#incomplete(count);
  }

  readUntil(search: DelimiterSearch): Buffer | null | undefined {
    const { delimiter, limit } = search;
    const { length } = this.#bytes;
    const index = this.#bytes.indexOf(delimiter, search.from);
    if (index >= 0 && index + delimiter.length <= limit) return this.#bytes.take(index + delimiter.length);
    if (length >= limit)
      throw failure('EMSGSIZE', 'read', {}, `no delimiter within the limit of ${limit} bytes`);
    search.from = Math.max(0, length - delimiter.length + 1);
    return this.#incomplete(undefined);
  }

  protected get queued(): number {
    return this.#bytes.length;
  }

  protected unitsOf(size: number): number {
    return size;
  }

  /** More pile up only while one long read waits, and that read would discard them anyway. */
  protected get maxAttachments(): number {
    return 16;
  }

  protected readPart(limit: number, untilAttachment: number): Omit<Message, 'attachment'> | null | undefined {
    const data = this.read(Math.min(limit, untilAttachment));
    return data && { data, from: undefined };
  }

  protected clear(): boolean {
    const held = this.#bytes.length > 0;
    this.#bytes.clear();
    return held;
  }

  /** Counts arriving bytes, and returns whether they should be queued. */
  #admits(length: number): boolean {
    if (length === 0 || this.ended) return false;
    // Each 16 KiB also spends from the fairness budget, or large reads could block the event loop for long.
    spend(length >>> 14);
    this.received += length;
    this.discarded ||= this.discarding;
    return !this.discarding;
  }

  /** The result of a read that needs more bytes than are queued. Throws if the stream ended partway. */
  #incomplete(count: number | undefined): null | undefined {
    const result = this.nothing();
    const { length } = this.#bytes;
    if (result === undefined || length === 0) return result;
    const progress =
      count === undefined ? `${length} bytes without the delimiter` : `${length} of ${count} bytes`;
    throw failure('ERR_UNEXPECTED_EOF', 'read', {}, `the stream ended after ${progress}`);
  }
}
