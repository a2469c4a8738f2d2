import { Buffer } from 'node:buffer';
import { CHUNK_BYTES } from './input.js';
import type { CaptureInfo } from './record.js';

/** Gathers little-endian words and bytes, so that many records make one write. */
export class Output {
  size = 0;
  #bytes = Buffer.alloc(0);

  words(...values: number[]): void {
    this.#reserve(4 * values.length);
    for (const value of values) this.size = this.#bytes.writeUInt32LE(value, this.size);
  }

  /** Adds `data`, and zeros up to `size`. */
  bytes(data: Uint8Array, size = data.length): void {
    this.#reserve(size);
    this.#bytes.set(data, this.size);
    this.size += size;
  }

  /** Removes and returns the gathered bytes. They are never overwritten, so the caller may keep them. */
  take(): Uint8Array {
    const taken = this.#bytes.subarray(0, this.size);
    this.#bytes = this.#bytes.subarray(this.size);
    this.size = 0;
    return taken;
  }

  #reserve(count: number): void {
    if (this.size + count <= this.#bytes.length) return;
    const bytes = Buffer.alloc(this.size + count + CHUNK_BYTES);
    bytes.set(this.#bytes.subarray(0, this.size));
    this.#bytes = bytes;
  }
}

/** A frame that has been checked, and cut to the snap length. */
export interface Frame {
  readonly timeNs: bigint | undefined;
  readonly wireSize: number;
  readonly data: Uint8Array;
  readonly linkType: number;
  readonly info: CaptureInfo | undefined;
}

/** Turns frames into the bytes of one format. */
export interface Encoder {
  /** Adds the headers that the first frame of this link type needs. */
  describe(linkType: number): void;
  /** Adds a frame, or throws and adds nothing. */
  encode(frame: Frame): void;
}
