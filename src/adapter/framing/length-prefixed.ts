import { checkBoolean, checkInteger, checkOptions, MAX_INT32 } from '../../common/arguments.js';
import { markShared, viewOf } from '../../engine/bytes.js';
import { ByteQueue } from '../../handle/byte-queue.js';
import type { ClientSocketHandle, FileHandle } from '../../handle/index.js';
import type { UsableStreamPolicy } from '../halves.js';
import { type AdapterOptions, adapterOptions } from '../handle-over.js';
import { DEFAULT_MAX_FRAME_BYTES, type FrameFormat, tooLarge } from './frame-format.js';
import { type FramedPolicy, framedHandle } from './framed-engine.js';

/** The options of `lengthPrefixed`. */
export interface LengthPrefixedOptions extends AdapterOptions {
  /** The size of the length, which counts the message alone. 4 by default. */
  readonly lengthBytes?: 1 | 2 | 3 | 4 | undefined;
  /** Whether the length is little-endian. `false` by default. */
  readonly littleEndian?: boolean | undefined;
  /** The largest message in either direction. 16 MiB by default, or what the length can hold if that is less. */
  readonly maxFrameBytes?: number | undefined;
}

class LengthPrefix implements FrameFormat {
  readonly overhead: number;
  readonly #littleEndian: boolean;
  readonly #limit: number;
  /** A length or a message that began in an earlier chunk. It grows with what arrives, not with what is announced. */
  readonly #partial = new ByteQueue();
  /** The size of the next message, once its length has been read. */
  #expected = -1;

  constructor(lengthBytes: number, littleEndian: boolean, limit: number) {
    this.overhead = lengthBytes;
    this.#littleEndian = littleEndian;
    this.#limit = limit;
  }

  get incomplete(): boolean {
    return this.#expected >= 0 || this.#partial.length > 0;
  }

  refusal({ length }: Uint8Array): Error | undefined {
    return length > this.#limit ? tooLarge('write', length, this.#limit) : undefined;
  }

  encode(message: Uint8Array, target: Buffer, offset: number): void {
    this.#writeLength(message.length, target, offset);
    target.set(message, offset + this.overhead);
  }

  parts(message: Uint8Array): Uint8Array[] {
    const header = Buffer.allocUnsafe(this.overhead);
    this.#writeLength(message.length, header, 0);
    return [header, message];
  }

  decode(chunk: Buffer, messages: Buffer[]): void {
    const before = messages.length;
    try {
      this.#split(chunk, messages);
    } finally {
      // If several results are views of the chunk, transferring one of them must not detach the others.
      if (messages.length - before + Math.sign(this.#partial.length) > 1) markShared(chunk.buffer);
    }
  }

  #split(chunk: Buffer, messages: Buffer[]): void {
    const partial = this.#partial;
    for (let at = 0; ; ) {
      if (!this.incomplete) at = this.#decodeWhole(chunk, at, messages);
      const wanted = this.#expected < 0 ? this.overhead : this.#expected;
      const end = at + wanted - partial.length;
      if (end > chunk.length) {
        if (at < chunk.length) partial.push(chunk.subarray(at));
        return;
      }
      let whole: Buffer | undefined;
      if (partial.length > 0) {
        partial.push(chunk.subarray(at, end));
        whole = partial.take(wanted);
      }
      if (this.#expected < 0) {
        this.#expected = whole === undefined ? this.#readLength(chunk, at) : this.#readLength(whole, 0);
      } else {
        messages.push(whole ?? chunk.subarray(at, end));
        this.#expected = -1;
      }
      at = end;
    }
  }

  /** The frames that lie wholly in `chunk` from `start` on. Gives where they end. */
  #decodeWhole(chunk: Buffer, start: number, messages: Buffer[]): number {
    const { buffer, byteOffset, length } = chunk;
    const { overhead } = this;
    let at = start;
    while (at + overhead <= length) {
      const size = this.#readLength(chunk, at);
      if (at + overhead + size > length) break;
      messages[messages.length] = viewOf(buffer, byteOffset + at + overhead, size);
      at += overhead + size;
    }
    return at;
  }

  #writeLength(length: number, target: Buffer, offset: number): void {
    for (let index = 0; index < this.overhead; index++) {
      target[offset + (this.#littleEndian ? index : this.overhead - 1 - index)] = length >>> (8 * index);
    }
  }

  #readLength(source: Buffer, offset: number): number {
    let length = 0;
    for (let index = 0; index < this.overhead; index++) {
      length =
        length * 256 + (source[offset + (this.#littleEndian ? this.overhead - 1 - index : index)] as number);
    }
    if (length > this.#limit) throw tooLarge('read', length, this.#limit);
    return length;
  }
}

/**
 * A datagram handle over a stream handle, where each message follows its length.
 *
 * It takes the stream handle over, and releases it when it closes. The result has the stream's addressing and
 * directions, but no facets, so set options first.
 *
 * Writing a message that is too large fails with `EMSGSIZE`, and the handle stays usable. The handle fails
 * for good with `EMSGSIZE` if an incoming frame is too large, and with `ERR_UNEXPECTED_EOF` if the stream
 * ends inside a frame.
 */
export function lengthPrefixed<P extends UsableStreamPolicy>(
  handle: ClientSocketHandle<P>,
  options?: LengthPrefixedOptions,
): ClientSocketHandle<FramedPolicy<P>>;
export function lengthPrefixed(handle: FileHandle, options: LengthPrefixedOptions = {}): FileHandle {
  checkOptions(options);
  const { lengthBytes = 4, littleEndian = false, maxFrameBytes, ...rest } = options;
  const limits = adapterOptions(rest);
  const most = Math.min(256 ** checkInteger('lengthBytes', lengthBytes, 1, 4) - 1, MAX_INT32);
  const limit = checkInteger(
    'maxFrameBytes',
    maxFrameBytes ?? Math.min(most, DEFAULT_MAX_FRAME_BYTES),
    0,
    most,
  );
  const format = new LengthPrefix(lengthBytes, checkBoolean('littleEndian', littleEndian), limit);
  return framedHandle('LengthPrefixed', handle, format, limits);
}
