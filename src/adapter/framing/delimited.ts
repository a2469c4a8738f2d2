import { checkInteger, checkOptions, MAX_INT32, toBytes } from '../../common/arguments.js';
import { asBuffer } from '../../engine/bytes.js';
import { failure } from '../../engine/socket-error.js';
import { ByteQueue } from '../../handle/byte-queue.js';
import type { ClientSocketHandle, FileHandle, WriteData } from '../../handle/index.js';
import type { UsableStreamPolicy } from '../halves.js';
import { type AdapterOptions, adapterOptions } from '../handle-over.js';
import { DEFAULT_MAX_FRAME_BYTES, type FrameFormat, tooLarge } from './frame-format.js';
import { type FramedPolicy, framedHandle } from './framed-engine.js';

const MAX_DELIMITER_BYTES = 256;

/** The options of `delimited`. */
export interface DelimitedOptions extends AdapterOptions {
  /** What ends each message, and is no part of it: 1 to 256 bytes. `'\n'` by default. */
  readonly delimiter?: WriteData | undefined;
  /** The largest message in either direction. 16 MiB by default. */
  readonly maxFrameBytes?: number | undefined;
}

class Delimiter implements FrameFormat {
  readonly overhead: number;
  readonly #delimiter: Buffer;
  readonly #limit: number;
  readonly #unread = new ByteQueue();

  constructor(delimiter: Buffer, limit: number) {
    this.overhead = delimiter.length;
    this.#delimiter = delimiter;
    this.#limit = limit;
  }

  get incomplete(): boolean {
    return this.#unread.length > 0;
  }

  refusal(message: Uint8Array): Error | undefined {
    if (message.length > this.#limit) return tooLarge('write', message.length, this.#limit);
    const delimiter = this.#delimiter;
    // With "aa" as the delimiter, a message that ends in "a" would be cut one byte early.
    const tail = message.subarray(Math.max(0, message.length - delimiter.length + 1));
    const endsEarly = tail.length > 0 && Buffer.concat([tail, delimiter]).indexOf(delimiter) < tail.length;
    if (!endsEarly && !asBuffer(message).includes(delimiter)) return undefined;
    return failure('EINVAL', 'write', {}, 'the message holds the delimiter');
  }

  encode(message: Uint8Array, target: Buffer, offset: number): void {
    target.set(message, offset);
    target.set(this.#delimiter, offset + message.length);
  }

  parts(message: Uint8Array): Uint8Array[] {
    return [message, this.#delimiter];
  }

  decode(chunk: Buffer, messages: Buffer[]): void {
    const unread = this.#unread;
    // What came before has been searched, apart from the start of a delimiter at its end.
    let from = Math.max(0, unread.length - this.overhead + 1);
    unread.push(chunk);
    for (; ; from = 0) {
      const index = unread.indexOf(this.#delimiter, from);
      const atLeast = index < 0 ? unread.length - this.overhead + 1 : index;
      if (atLeast > this.#limit) throw tooLarge('read', `at least ${atLeast}`, this.#limit);
      if (index < 0) return;
      messages.push(unread.take(index + this.overhead).subarray(0, index));
    }
  }
}

/**
 * A datagram handle over a stream handle, where a delimiter ends each message.
 *
 * It takes the stream handle over, and releases it when it closes. The result has the stream's addressing and
 * directions, but no facets, so set options first.
 *
 * Writing a message that is too large fails with `EMSGSIZE`, one that holds the delimiter fails with
 * `EINVAL`, and the handle stays usable. The handle fails for good with `EMSGSIZE` if an incoming frame is
 * too large, and with `ERR_UNEXPECTED_EOF` if the stream ends inside a frame.
 */
export function delimited<P extends UsableStreamPolicy>(
  handle: ClientSocketHandle<P>,
  options?: DelimitedOptions,
): ClientSocketHandle<FramedPolicy<P>>;
export function delimited(handle: FileHandle, options: DelimitedOptions = {}): FileHandle {
  checkOptions(options);
  const { delimiter = '\n', maxFrameBytes = DEFAULT_MAX_FRAME_BYTES, ...rest } = options;
  const limits = adapterOptions(rest);
  const bytes = Buffer.from(toBytes('delimiter', delimiter));
  checkInteger('delimiter.length', bytes.length, 1, MAX_DELIMITER_BYTES);
  const format = new Delimiter(bytes, checkInteger('maxFrameBytes', maxFrameBytes, 0, MAX_INT32));
  return framedHandle('Delimited', handle, format, limits);
}
