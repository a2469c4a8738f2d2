import { Buffer } from 'node:buffer';
import { copyOf } from '../engine/bytes.js';

const EMPTY: Buffer = Buffer.alloc(0);

/**
 * The unread bytes of a stream. They are kept contiguous, so that a search is one call and many tiny chunks
 * do not cost an object each. A chunk that arrives while the queue is empty is not copied.
 */
export class ByteQueue {
  length = 0;
  #buffer = EMPTY;
  #start = 0;
  /** Whether the bytes still lie in an engine's buffer. */
  #borrowed = false;

  push(chunk: Buffer): void {
    this.#add(chunk, chunk.length, false);
  }

  /** Adds bytes that are valid only until `stopBorrowing()`. */
  borrow(buffer: Buffer, length: number): void {
    this.#add(buffer, length, true);
  }

  stopBorrowing(): void {
    if (this.#borrowed) this.#moveTo(Buffer.allocUnsafe(this.length));
  }

  take(count: number): Buffer {
    const buffer = this.#buffer;
    const start = this.#start;
    // The buffer is handed over without a copy only if the queue is done with it, and the result fills at
    // least half of it. A small view would keep a large buffer alive.
    const handOver = count > 0 && count === this.length && !this.#borrowed && count * 2 >= buffer.length;
    this.#skip(count);
    if (!handOver) return copyOf(buffer, start, start + count);
    return count === buffer.length ? buffer : buffer.subarray(start, start + count);
  }

  copy(count: number): Buffer {
    return copyOf(this.#buffer, this.#start, this.#start + count);
  }

  takeInto(target: Uint8Array): number {
    // An engine may have read straight into the target.
    const inPlace = target === this.#buffer && this.#start === 0;
    const count = inPlace
      ? this.length
      : this.#buffer.copy(target, 0, this.#start, this.#start + this.length);
    this.#skip(count);
    return count;
  }

  indexOf(needle: Uint8Array, from: number): number {
    return this.#buffer.subarray(this.#start, this.#start + this.length).indexOf(needle, from);
  }

  clear(): void {
    this.#skip(this.length);
  }

  #add(source: Buffer, count: number, borrowed: boolean): void {
    if (this.length === 0) {
      this.#buffer = source;
      this.#borrowed = borrowed;
    } else {
      const needed = this.length + count;
      if (this.#start + needed > this.#buffer.length) {
        this.#moveTo(Buffer.allocUnsafe(Math.max(needed, this.length * 2)));
      }
      source.copy(this.#buffer, this.#start + this.length, 0, count);
    }
    this.length += count;
  }

  #moveTo(buffer: Buffer): void {
    this.#buffer.copy(buffer, 0, this.#start, this.#start + this.length);
    this.#buffer = buffer;
    this.#start = 0;
    this.#borrowed = false;
  }

  #skip(count: number): void {
    this.#start += count;
    this.length -= count;
    if (this.length > 0) return;
    this.#buffer = EMPTY;
    this.#start = 0;
    this.#borrowed = false;
  }
}
