import { Buffer } from 'node:buffer';
import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkOptions,
  checkString,
  refuseUnknownOptions,
} from '../../common/arguments.js';
import { invalidState } from '../../common/invalid-state.js';
import { abortable, onlySignalOf, unwatch, watch } from '../../common/signal.js';
import type { BPFInstruction, WaitOptions } from '../../index.js';
import {
  BLOCK_BYTES,
  findCaptureDevice,
  LINKTYPE_COOKED,
  LINKTYPE_ETHERNET,
  openRing,
  type PacketRing,
} from '../../protocol/link/capture-socket.js';
import type { CaptureWriterOptions } from '../capture/capture-writer.js';
import { NS_PER_SECOND } from '../capture/format.js';
import { type CaptureRecord, makeRecord } from '../capture/record.js';
import { type CaptureSink, openSink } from '../capture/sink.js';
import { Unbatched } from '../capture/unbatched.js';
import { compileFilter } from '../filter/index.js';
import { Block } from './block.js';
import { fileHeader, toPcap, toPcapng } from './save.js';

/**
 * The options of {@link captureLive}. Aborting `signal` ends the capture at once, and makes the loop or
 * `save` reject with the signal's reason.
 */
export interface CaptureLiveOptions extends WaitOptions {
  /** An interface's name, or `'any'` for all of them. */
  readonly interface: string;
  /**
   * A tcpdump expression such as `'tcp port 80'`, or a BPF program for the capture's link type, as tuples or
   * as the text from `tcpdump -ddd`. A program that reads the address in a Linux cooked header is refused.
   */
  readonly filter?: string | readonly BPFInstruction[] | undefined;
  /**
   * Also captures frames that are addressed to other hosts. It is off by default, and refused with `'any'`.
   */
  readonly promiscuous?: boolean | undefined;
  /**
   * The snap length: frames are cut to this many bytes. The default and maximum is 262,144, of which the
   * kernel's own header takes about 150.
   */
  readonly maxCapturedBytes?: number | undefined;
  /**
   * How many bytes the kernel buffers for a slow reader before it drops frames. The default is 32 MiB, and
   * the maximum 1 GiB. It is rounded up to blocks of 256 KiB, and to at least two.
   *
   * The kernel hands over a block when it is full or about 40 ms old. So even on a quiet interface, a stalled
   * reader can lose frames after 40 ms for each block, which is 5 s by default.
   */
  readonly bufferBytes?: number | undefined;
}

/**
 * A running capture, which you read with `for await`. Leaving the loop or disposing of the capture ends it,
 * and discards the frames that were not read. If the interface is removed, the loop receives the remaining
 * frames and then fails with `ENODEV`.
 */
export interface LiveCapture extends AsyncIterableIterator<CaptureRecord>, AsyncDisposable {
  /**
   * The `LINKTYPE_` number of every record: 1 for Ethernet and loopback, 101 for bare IP as on TUN, 105, 119
   * or 127 for 802.11, and 276 (Linux cooked, version 2) for `'any'` and all other devices.
   */
  readonly linkType: number;
  /** How many frames passed the filter, and were lost because the buffer was full. */
  readonly dropped: number;
  /** Stops capturing. A loop gets what was already captured, and then ends. */
  close(): Promise<void>;
  /**
   * Writes every frame to a file or another sink, as {@link CaptureWriter} would, but several times faster.
   * Use it instead of a loop. It resolves to the number of frames after `close()` is called.
   */
  save(sink: CaptureSink, options?: Pick<CaptureWriterOptions, 'format'>): Promise<number>;
}

const MAX_CAPTURED_BYTES = 262_144;
/** Small batches become garbage while they are in V8's young generation, where collecting them is cheap. */
const BATCH_RECORDS = 256;
/** Recognises the output of `tcpdump -ddd` or `-dd`. No filter expression consists only of numbers. */
const PROGRAM_TEXT = /^\s*(\{|\d+[\s,]+\d)/;

/** The blocks of a capture, which go either to a loop or to `save`. */
class Blocks {
  readonly ring: PacketRing;
  readonly linkType: number;
  readonly maxCapturedBytes: number;
  #claimed = false;

  constructor(ring: PacketRing, linkType: number, maxCapturedBytes: number) {
    this.ring = ring;
    this.linkType = linkType;
    this.maxCapturedBytes = maxCapturedBytes;
  }

  claim(): void {
    if (this.#claimed) throw invalidState('The capture is already being read or saved');
    this.#claimed = true;
  }

  async next(spare?: Buffer): Promise<Block | undefined> {
    const { ring, linkType, maxCapturedBytes } = this;
    const repair =
      linkType === LINKTYPE_COOKED ? 'cookedHeader' : linkType === LINKTYPE_ETHERNET ? 'tag' : 'nothing';
    const bytes = await ring.next(spare);
    return bytes && new Block(bytes, repair, maxCapturedBytes);
  }
}

async function* batchesOf(blocks: Blocks): AsyncGenerator<CaptureRecord[], void> {
  const { linkType } = blocks;
  blocks.claim();
  for (let block = await blocks.next(); block !== undefined; block = await blocks.next())
    for (let batch = batchOf(block, linkType); batch.length > 0; batch = batchOf(block, linkType))
      yield batch;
}

function batchOf(block: Block, linkType: number): CaptureRecord[] {
  const records: CaptureRecord[] = [];
  // Consecutive frames usually share their second, so caching it saves two bigint allocations for each.
  let second = 0;
  let secondNs = 0n;
  while (records.length < BATCH_RECORDS && block.advance()) {
    if (block.seconds !== second) {
      second = block.seconds;
      secondNs = BigInt(second) * NS_PER_SECOND;
    }
    const data = block.bytes.subarray(block.start, block.start + block.size);
    records.push(makeRecord(secondNs + BigInt(block.nanoseconds), block.wireSize, data, linkType));
  }
  return records;
}

/** Frees the ring of a capture that was garbage-collected without being closed. */
const forgotten = new FinalizationRegistry<{ abort(): void }>((ending) => ending.abort());

/**
 * Makes the object that stops a capture. It has no reference to the capture itself, so a long-lived signal
 * does not keep the capture from being garbage-collected.
 */
function endingOf(ring: PacketRing, signal: AbortSignal | undefined): { abort(): void; forget(): void } {
  const ending = {
    forget: (): void => signal && unwatch(signal, ending),
    abort(): void {
      ending.forget();
      ring.discard();
    },
  };
  if (signal !== undefined) watch(signal, ending);
  return ending;
}

class RingCapture extends Unbatched<CaptureRecord> implements LiveCapture {
  readonly linkType: number;
  readonly #blocks: Blocks;
  readonly #signal: AbortSignal | undefined;
  readonly #ending: ReturnType<typeof endingOf>;

  constructor(blocks: Blocks, signal: AbortSignal | undefined) {
    super(batchesOf(blocks), signal);
    this.linkType = blocks.linkType;
    this.#blocks = blocks;
    this.#signal = signal;
    this.#ending = endingOf(blocks.ring, signal);
    forgotten.register(this, this.#ending);
  }

  get dropped(): number {
    return this.#blocks.ring.countDropped();
  }

  async close(): Promise<void> {
    await this.#blocks.ring.stop();
    this.#ending.forget();
  }

  async save(sink: CaptureSink, options: Pick<CaptureWriterOptions, 'format'> = {}): Promise<number> {
    checkOptions(options);
    const isPath = typeof sink === 'string' || sink instanceof URL;
    const named = isPath && /\.pcap$/i.test(String(sink));
    const { format = named ? 'pcap' : 'pcapng', ...rest } = options;
    refuseUnknownOptions(rest, 'save');
    checkChoice('format', format, ['pcap', 'pcapng']);
    const [blocks, signal] = [this.#blocks, this.#signal];
    signal?.throwIfAborted();
    blocks.claim();
    // Only a file lets us reuse one buffer. Any other sink may keep the bytes that it is given.
    const spare = isPath ? Buffer.allocUnsafeSlow(BLOCK_BYTES) : undefined;
    let count = 0;
    try {
      const output = await abortable(openSink(sink, false), signal, (late) => late.release());
      try {
        await abortable(output.write(fileHeader(format, blocks.linkType, blocks.maxCapturedBytes)), signal);
        for (let block = await blocks.next(spare); block !== undefined; block = await blocks.next(spare)) {
          await abortable(output.write(format === 'pcap' ? toPcap(block) : toPcapng(block)), signal);
          count += block.frameCount;
        }
      } finally {
        await abortable(output.release(), signal);
      }
    } finally {
      this.#ending.abort();
    }
    return count;
  }

  override return(): Promise<IteratorResult<CaptureRecord, undefined>> {
    this.#ending.abort();
    return super.return();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.return();
  }
}

/**
 * Starts capturing the frames of an interface, with the kernel's timestamps. It needs the native binding and
 * `CAP_NET_RAW`. Loopback frames appear once, and VLAN tags are restored, also after a cooked header.
 */
export async function captureLive(options: CaptureLiveOptions): Promise<LiveCapture> {
  checkOptions(options);
  const {
    interface: name,
    filter,
    promiscuous = false,
    maxCapturedBytes = MAX_CAPTURED_BYTES,
    bufferBytes = 32 * 1024 * 1024,
    ...rest
  } = options;
  const signal = onlySignalOf(rest, 'captureLive');
  checkString('interface', name);
  checkBoolean('promiscuous', promiscuous);
  checkInteger('maxCapturedBytes', maxCapturedBytes, 1, MAX_CAPTURED_BYTES);
  checkInteger('bufferBytes', bufferBytes, 1, 2 ** 30);
  signal?.throwIfAborted();
  const device = findCaptureDevice(name);
  const { linkType } = device;
  const isExpression = typeof filter === 'string' && !PROGRAM_TEXT.test(filter);
  const program = isExpression ? compileFilter(filter, { linkType }) : filter;
  const ring = openRing(device, { filter: program, promiscuous, maxCapturedBytes, bufferBytes });
  return new RingCapture(new Blocks(ring, linkType, maxCapturedBytes), signal);
}
