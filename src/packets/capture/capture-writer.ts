import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkNanoseconds,
  invalidArgument,
} from '../../common/arguments.js';
import { invalidState } from '../../common/invalid-state.js';
import { abortable, onlySignalOf } from '../../common/signal.js';
import type { WaitOptions } from '../../index.js';
import { checkBytes } from '../core/check-bytes.js';
import { linkTypes, Packet } from '../core/index.js';
import { MAX_PACKET_BYTES } from '../core/store.js';
import { checkInfo } from './check-info.js';
import { type ExistingCapture, inspectCapture } from './existing-capture.js';
import { CHUNK_BYTES } from './input.js';
import { type Encoder, type Frame, Output } from './output.js';
import { PcapEncoder } from './pcap-encoder.js';
import { PcapngEncoder } from './pcapng-encoder.js';
import type { CaptureInfo } from './record.js';
import { type CaptureSink, type OpenSink, openSink } from './sink.js';

/** The options of `CaptureWriter.open`. */
export interface CaptureWriterOptions extends WaitOptions {
  /** By default `'pcap'` for a path that ends in `.pcap`, and otherwise `'pcapng'`. */
  readonly format?: 'pcap' | 'pcapng' | undefined;
  /**
   * The `LINKTYPE_` number for bytes and packets. By default a packet gets the link type of its outermost
   * layer, and bytes get 1 (Ethernet). A record's own `linkType` always takes precedence.
   */
  readonly linkType?: number | undefined;
  /**
   * The snap length: longer frames are cut to this many bytes, and keep their `wireSize`. The default is
   * 262,144, the most that tshark reads for most link types.
   */
  readonly maxCapturedBytes?: number | undefined;
  /**
   * Adds frames to the file at a path, in that file's format, instead of emptying it. A missing or empty file
   * is started as usual. `open` rejects if the file is truncated, damaged or compressed, or contradicts
   * `format` or `linkType`.
   */
  readonly append?: boolean | undefined;
}

/** A frame to write, with its metadata. A {@link CaptureRecord} can be passed as one. */
export interface CaptureRecordInput {
  /** The frame's bytes. */
  readonly data: Uint8Array;
  /**
   * Nanoseconds since 1970. pcap holds the years 1970 to 2106, and pcapng any time that `readCapture` can
   * yield. If the property is missing, the current time is used. An explicit `undefined` writes no time where
   * a pcapng simple packet block can hold the frame, and otherwise 0.
   */
  readonly timeNs?: bigint | undefined;
  /** The frame's original size. It defaults to the length of `data`, and is never less. */
  readonly wireSize?: number | undefined;
  /** The `LINKTYPE_` number. It defaults to the writer's, or else to 1 (Ethernet). */
  readonly linkType?: number | undefined;
  /**
   * The interface, direction and comments, which only pcapng stores. A name or comment can have 65,535 bytes,
   * and all comments of a frame 16 MiB. More is a `RangeError`.
   */
  readonly captureInfo?: CaptureInfo | undefined;
}

const ETHERNET = 1;

function now(): bigint {
  const wall = Date.now();
  const fine = performance.timeOrigin + performance.now();
  // The high-resolution clock does not follow a suspend or a change of the system time, so use it only while
  // it agrees with the wall clock.
  return BigInt(Math.round((Math.abs(fine - wall) < 2 ? fine : wall) * 1000)) * 1000n;
}

/** Writes a pcap or pcapng capture. After a failure of the sink, every call rejects with that error. */
export class CaptureWriter implements AsyncDisposable {
  readonly #sink: OpenSink;
  readonly #output = new Output();
  readonly #encoder: Encoder;
  readonly #linkType: number | undefined;
  readonly #maxCapturedBytes: number;
  /** The link type of a pcap file that is being added to. */
  readonly #fileLinkType: number | undefined;
  #described = false;
  /** Resolves when the sink has accepted everything sent so far. It never rejects. */
  #sent: Promise<unknown> = Promise.resolve();
  #failure: { readonly error: unknown; reported: boolean } | undefined;
  #closing: Promise<void> | undefined;

  private constructor(
    sink: OpenSink,
    { format, header }: ExistingCapture,
    linkType: number | undefined,
    maxCapturedBytes: number,
  ) {
    this.#sink = sink;
    this.#linkType = linkType;
    this.#maxCapturedBytes = Math.min(maxCapturedBytes, header?.snapLength ?? maxCapturedBytes);
    this.#fileLinkType = header?.linkType;
    this.#encoder =
      format === 'pcap'
        ? new PcapEncoder(this.#output, maxCapturedBytes, header)
        : new PcapngEncoder(this.#output, maxCapturedBytes);
    if (linkType !== undefined) this.#encoder.describe(linkType);
  }

  /**
   * Opens a writer. A file at a path or URL is created or emptied, unless `append` is set. Any other sink is
   * left open when the writer closes.
   */
  static async open(sink: CaptureSink, options: CaptureWriterOptions = {}): Promise<CaptureWriter> {
    const isPath = typeof sink === 'string' || sink instanceof URL;
    const named = isPath && /\.pcap$/i.test(String(sink));
    const {
      format = named ? 'pcap' : 'pcapng',
      linkType,
      maxCapturedBytes = 262_144,
      append = false,
      ...rest
    } = options;
    const signal = onlySignalOf(rest, 'CaptureWriter.open');
    checkChoice('format', format, ['pcap', 'pcapng']);
    if (linkType !== undefined) checkInteger('linkType', linkType, 0, 0xffff);
    checkInteger('maxCapturedBytes', maxCapturedBytes, 1, MAX_PACKET_BYTES);
    if (checkBoolean('append', append) && !isPath) throw invalidArgument('"append" needs a path or a URL');
    signal?.throwIfAborted();
    const existing = append && isPath ? await inspectCapture(sink, signal) : undefined;
    if (existing !== undefined && existing.format !== (options.format ?? existing.format))
      throw invalidArgument(`Cannot append ${format} to a ${existing.format} file`);
    // Opening a FIFO waits for its reader.
    const opening = openSink(sink, append);
    try {
      return new CaptureWriter(
        await abortable(opening, signal),
        existing ?? { format },
        linkType,
        maxCapturedBytes,
      );
    } catch (error) {
      opening.then((late) => late.release()).catch(() => {});
      throw error;
    }
  }

  /** Whether `close` has been called. */
  get closed(): boolean {
    return this.#closing !== undefined;
  }

  /**
   * Copies a frame into the writer's buffer at once, and waits for the sink whenever 64 KiB have accumulated.
   * Aborting `signal` ends only that wait, so a frame that was copied is still written. After `close`, this
   * rejects with `ERR_INVALID_STATE`.
   */
  async write(frame: CaptureRecordInput | Packet | Uint8Array, options?: WaitOptions): Promise<void> {
    if (options !== undefined) onlySignalOf(options, 'write')?.throwIfAborted();
    this.#report();
    if (this.closed) throw invalidState('The capture writer is closed');
    this.#encoder.encode(this.#checked(frame));
    this.#described = true;
    if (this.#output.size >= CHUNK_BYTES) await this.flush(options);
  }

  /**
   * Passes the buffer to the sink, and resolves when the sink has every frame. Aborting ends only the wait.
   */
  async flush(options: WaitOptions = {}): Promise<void> {
    const signal = onlySignalOf(options, 'flush');
    await abortable(this.#send(), signal);
    this.#report();
  }

  /** Flushes, and closes a file. Rejects if any frame could not be written. */
  async close(): Promise<void> {
    this.#closing ??= this.#finish();
    await this.#closing;
    this.#report();
  }

  /**
   * Like `close`, but does not throw an error that was already reported, which would become a
   * `SuppressedError`.
   */
  [Symbol.asyncDispose](): Promise<void> {
    return this.#failure?.reported ? this.close().catch(() => {}) : this.close();
  }

  async #finish(): Promise<void> {
    if (!this.#described) this.#encoder.describe(this.#linkType ?? this.#fileLinkType ?? ETHERNET);
    await this.#send();
    await this.#sink.release().catch((error) => this.#fail(error));
  }

  #send(): Promise<unknown> {
    if (this.#output.size === 0) return this.#sent;
    const bytes = this.#output.take();
    this.#sent = this.#sent
      .then(() => this.#failure ?? this.#sink.write(bytes))
      .catch((error) => this.#fail(error));
    return this.#sent;
  }

  #fail(error: unknown): void {
    this.#failure ??= { error, reported: false };
  }

  #report(): void {
    if (this.#failure === undefined) return;
    this.#failure.reported = true;
    throw this.#failure.error;
  }

  #checked(frame: CaptureRecordInput | Packet | Uint8Array): Frame {
    if (frame instanceof Uint8Array) return this.#checked({ data: frame });
    if (frame instanceof Packet) {
      const linkType = this.#linkType ?? linkTypes.keyOf(frame.packetType, this.#fileLinkType);
      if (linkType === undefined)
        throw invalidArgument(`${frame.typeName} has no link type: give the writer a linkType`);
      return this.#checked({ data: frame.data, linkType });
    }
    const data = checkBytes('data', frame?.data);
    const {
      wireSize = data.length,
      linkType = this.#linkType ?? this.#fileLinkType ?? ETHERNET,
      captureInfo,
    } = frame;
    const timeNs = 'timeNs' in frame ? frame.timeNs : now();
    if (timeNs !== undefined) checkNanoseconds('timeNs', timeNs);
    return {
      timeNs,
      wireSize: Math.max(data.length, checkInteger('wireSize', wireSize, 0, 0xffffffff)),
      data: data.length > this.#maxCapturedBytes ? data.subarray(0, this.#maxCapturedBytes) : data,
      linkType: checkInteger('linkType', linkType, 0, 0xffff),
      info: captureInfo === undefined ? undefined : checkInfo(captureInfo),
    };
  }
}
