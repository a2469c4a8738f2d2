import { Buffer } from 'node:buffer';
import type { CaptureRecord } from './record.js';

/** How much is read, and decoded, at a time. */
export const CHUNK_BYTES = 64 * 1024;

/**
 * Buffers the bytes that are not yet decoded. Decoded bytes are never overwritten, since records point to
 * them.
 */
export class Input {
  littleEndian = true;
  #bytes = Buffer.alloc(0);
  #view = new DataView(new ArrayBuffer(0));
  #at = 0;
  #end = 0;
  #base = 0;

  get available(): number {
    return this.#end - this.#at;
  }

  /** The place of the next byte in the whole capture. */
  get offset(): number {
    return this.#base + this.#at;
  }

  /**
   * Copies a chunk, because a source may reuse its buffer. Allocations never depend on a length field in the
   * file.
   */
  append(chunk: Uint8Array): void {
    if (this.#end + chunk.length > this.#bytes.length) {
      const rest = this.#bytes.subarray(this.#at, this.#end);
      // Doubling keeps the copying of a large record linear.
      this.#bytes = Buffer.allocUnsafeSlow(2 * rest.length + Math.max(chunk.length, CHUNK_BYTES));
      this.#bytes.set(rest);
      this.#view = new DataView(this.#bytes.buffer);
      this.#base += this.#at;
      this.#at = 0;
      this.#end = rest.length;
    }
    this.#bytes.set(chunk, this.#end);
    this.#end += chunk.length;
  }

  advance(count: number): void {
    this.#at += count;
  }

  uint8(at: number): number {
    return this.#view.getUint8(this.#at + at);
  }

  uint16(at: number): number {
    return this.#view.getUint16(this.#at + at, this.littleEndian);
  }

  uint32(at: number): number {
    return this.#view.getUint32(this.#at + at, this.littleEndian);
  }

  int64(at: number): bigint {
    return this.#view.getBigInt64(this.#at + at, this.littleEndian);
  }

  bytes(at: number, count: number): Buffer {
    return this.#bytes.subarray(this.#at + at, this.#at + at + count);
  }

  /** If the word at `at` is `magic` in either byte order, switches to that order and returns true. */
  adoptOrder(at: number, magic: number): boolean {
    const order = [true, false].find((little) => this.#view.getUint32(this.#at + at, little) === magic);
    this.littleEndian = order ?? this.littleEndian;
    return order !== undefined;
  }
}

/** Turns the bytes of one format into records. */
export interface Decoder {
  /** Adds every whole record of the input to `records`, and leaves the rest. */
  decode(records: CaptureRecord[]): void;
  /** Describes the incomplete header or record at the end of the input, if there is one. */
  unfinished(): { readonly what: string; readonly offset: number } | undefined;
}
