import { Buffer } from 'node:buffer';
import { checkInteger } from '../../common/arguments.js';
import type { Annotation } from './annotation.js';

export const MAX_PACKET_BYTES = 2 ** 30;

/** The bytes and annotations that all layers of one chain share. */
export class Store {
  /** The buffer, which can have spare capacity beyond `length`. */
  bytes: Uint8Array;
  length: number;
  annotations: Map<Annotation<unknown>, unknown> | undefined = undefined;
  /**
   * Whether the buffer belongs to the caller of `view`. Fields are written in place, but resizing copies it
   * first.
   */
  #borrowed: boolean;

  constructor(bytes: Uint8Array, borrowed: boolean) {
    this.bytes = bytes;
    this.length = bytes.length;
    this.#borrowed = borrowed;
  }

  static copyOf(bytes: Uint8Array): Store {
    const copy = Buffer.allocUnsafe(bytes.length);
    copy.set(bytes);
    return new Store(copy, false);
  }

  view(begin: number, end: number): Uint8Array {
    return new Uint8Array(this.bytes.buffer, this.bytes.byteOffset + begin, end - begin);
  }

  /** Returns a function that restores the current bytes, in the same buffer. */
  checkpoint(): () => void {
    const { bytes, length } = this;
    const borrowed = this.#borrowed;
    const saved = Buffer.allocUnsafe(length);
    saved.set(bytes.length === length ? bytes : this.view(0, length));
    return () => {
      bytes.set(saved);
      this.bytes = bytes;
      this.length = length;
      this.#borrowed = borrowed;
    };
  }

  /** Replaces `removed` bytes at `at` by `added` zeros. */
  splice(at: number, removed: number, added: number): void {
    const length = checkInteger('size', this.length - removed + added, 0, MAX_PACKET_BYTES);
    if (added !== removed && (this.#borrowed || length > this.bytes.length)) {
      const bytes = Buffer.allocUnsafe(
        Math.min(Math.max(length * 2, this.length), Math.max(MAX_PACKET_BYTES, this.length)),
      );
      bytes.set(this.bytes.subarray(0, this.length));
      this.bytes = bytes;
      this.#borrowed = false;
    }
    this.bytes.copyWithin(at + added, at + removed, this.length).fill(0, at, at + added);
    this.length = length;
  }
}
