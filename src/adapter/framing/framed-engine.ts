import { Buffer } from 'node:buffer';
import type { SocketAddress } from '../../address/index.js';
import type { ClientEngine, ClientEvents } from '../../engine/index.js';
import { failure } from '../../engine/socket-error.js';
import type { FileHandle, WaitOptions } from '../../handle/index.js';
import { DatagramFramingPolicy, makeSocketPolicy, type SocketPolicy } from '../../policy/index.js';
import { type ByteSink, type ByteSource, halvesOf } from '../halves.js';
import { type AdapterOptions, handleOver } from '../handle-over.js';
import { StreamLink } from '../stream-link.js';
import type { FrameFormat } from './frame-format.js';

/** A small message is a view of one read's buffer, so keeping it keeps at most this much memory alive. */
const PIECE = { limit: 8 * 1024 };
/** Frames are copied together up to this size, and written in one call. */
const GATHER_BYTES = 128 * 1024;
/** Below this, Node's own pool is cheaper than the spare buffer. */
const POOLED_BYTES = 4 * 1024;
/** How many pieces are decoded before their messages are passed on. */
const PIECES_A_BATCH = 16;

/** A gathering buffer that no write is using. */
let spare: Buffer | undefined;

/** `P` with datagram framing. */
export type FramedPolicy<P extends SocketPolicy> =
  P extends SocketPolicy<infer A, infer _, infer C, infer R, infer W, infer B>
    ? SocketPolicy<A, DatagramFramingPolicy, C, R, W, B>
    : never;

class FramedEngine extends StreamLink implements ClientEngine {
  readonly #given: FileHandle;
  readonly #source: ByteSource | undefined;
  readonly #sink: ByteSink;
  readonly #format: FrameFormat;
  #events!: ClientEvents;
  #paused = false;
  #pumping = false;
  #ended = false;

  constructor(handle: FileHandle, format: FrameFormat) {
    const { source } = halvesOf(handle);
    // This share is always reading, and so must not keep the process alive.
    const own = handle.share().unref();
    super(own);
    this.#given = handle;
    this.#source = source && (own as ByteSource);
    this.#sink = own as ByteSink;
    this.#format = format;
  }

  start(events: ClientEvents): void {
    this.#events = events;
    this.resume();
  }

  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    if (this.#source !== undefined && !this.#pumping && !this.#ended && this.connected)
      void this.#pump(this.#source);
  }

  write(message: Uint8Array, _?: SocketAddress, signal?: AbortSignal): Promise<unknown> {
    return this.writeMany([message], 0, undefined, signal);
  }

  writeMany(
    list: readonly Uint8Array[],
    start: number,
    _?: readonly SocketAddress[],
    signal?: AbortSignal,
  ): Promise<number> {
    const format = this.#format;
    const first = list[start] as Uint8Array;
    const refusal = format.refusal(first);
    if (refusal !== undefined) throw refusal;
    const options: WaitOptions | undefined = signal && { signal };
    let size = first.length + format.overhead;
    if (size > GATHER_BYTES) return this.#sink.writeMany(format.parts(first), options).then(() => 1);
    let end = start + 1;
    for (; end < list.length; end++) {
      const message = list[end] as Uint8Array;
      if (size + message.length + format.overhead > GATHER_BYTES || format.refusal(message)) break;
      size += message.length + format.overhead;
    }
    const frames =
      size < POOLED_BYTES ? Buffer.allocUnsafe(size) : (spare ?? Buffer.allocUnsafeSlow(GATHER_BYTES));
    if (frames === spare) spare = undefined;
    for (let index = start, offset = 0; index < end; index++) {
      const message = list[index] as Uint8Array;
      format.encode(message, frames, offset);
      offset += message.length + format.overhead;
    }
    return this.#sink.write(frames.subarray(0, size), options).then(() => {
      if (frames.length === GATHER_BYTES) spare = frames;
      return end - start;
    });
  }

  bind(address: SocketAddress): Promise<void> {
    return this.stream.bind(address);
  }

  async connect(address: SocketAddress): Promise<void> {
    await this.stream.connect(address);
    this.resume();
  }

  async close(): Promise<void> {
    await Promise.all([this.stream.release(), this.#given.release()]);
  }

  terminate(): void {
    this.stream.terminate();
  }

  async #pump(source: ByteSource): Promise<void> {
    this.#pumping = true;
    try {
      while (!this.#paused) {
        // Waiting with `waitReadable` takes no bytes from the stream, and `tryRead` then needs no promise.
        const chunk = source.tryRead(PIECE);
        if (chunk === undefined) await source.waitReadable();
        else if (chunk === null) return this.#end(this.#format.incomplete ? cutShort() : undefined);
        else this.#decode(chunk, source);
      }
    } catch (error) {
      this.#end(error);
    } finally {
      this.#pumping = false;
    }
  }

  #decode(first: Buffer, source: ByteSource): void {
    const messages: Buffer[] = [];
    try {
      this.#format.decode(first, messages);
      for (let pieces = 1; pieces < PIECES_A_BATCH && source.available() > 0; pieces++) {
        this.#format.decode(source.tryRead(PIECE) as Buffer, messages);
      }
    } finally {
      this.#events.dataMany(messages);
    }
  }

  #end(error: unknown): void {
    this.#ended = true;
    this.#events.end(error);
  }
}

function cutShort(): Error {
  return failure('ERR_UNEXPECTED_EOF', 'read', {}, 'the stream ended in the middle of a frame');
}

const framedPolicies = new WeakMap<SocketPolicy, SocketPolicy>();

export function framedHandle(
  name: string,
  handle: FileHandle,
  format: FrameFormat,
  options: AdapterOptions,
): FileHandle {
  const engine = new FramedEngine(handle, format);
  const policy = framedPolicies.get(handle.policy) ?? makeSocketPolicy(handle.policy, DatagramFramingPolicy);
  framedPolicies.set(handle.policy, policy);
  return handleOver(name, policy, engine, options);
}
