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
import type { BPFProgram, WaitOptions } from '../../index.js';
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

/** The options of `captureLive`. */
export interface CaptureLiveOptions extends WaitOptions {
  /** An interface's name, or `'any'` for all of them. */
  readonly interface: string;
  /** An expression such as `'tcp port 80'`, or a program for the capture's link type. */
  readonly filter?: BPFProgram | undefined;
  /** Have the interface take frames for other hosts too. Off by default. */
  readonly promiscuous?: boolean | undefined;
  /** The snap length: frames are cut to this many bytes. 262144 by default, and at most. */
  readonly maxCapturedBytes?: number | undefined;
  /** How much the kernel holds for a slow reader before it drops frames. By default 32 MiB, and at most 1 GiB. */
  readonly bufferBytes?: number | undefined;
}

/** A running capture. Leaving a loop over it ends it. */
export interface LiveCapture extends AsyncIterableIterator<CaptureRecord>, AsyncDisposable {
  /** The `LINKTYPE_` number of every record. */
  readonly linkType: number;
  /** How many frames passed the filter, and were lost because the buffer was full. */
  readonly dropped: number;
  /** Stops capturing. A loop gets what was already captured, and then ends. */
  close(): Promise<void>;
  /** In place of a loop: writes every frame as `CaptureWriter` would, but faster. Gives their number when the capture ends. */
  save(sink: CaptureSink, options?: Pick<CaptureWriterOptions, 'format'>): Promise<number>;
}

const MAX_CAPTURED_BYTES = 262_144;
/** Small batches die young, which is what the garbage collector does cheaply. */
const BATCH_RECORDS = 256;
/** What `tcpdump -ddd` or `-dd` prints. No expression is made of numbers alone. */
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
  // Neighbours mostly share their second, which saves two bigints each.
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

/** Frees the ring of a capture that the program has lost. */
const forgotten = new FinalizationRegistry<{ abort(): void }>((ending) => ending.abort());

/** Apart from the capture, so that a signal does not keep that from being collected. */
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
    // Any other sink may keep the bytes that it is given.
    const spare = isPath ? Buffer.allocUnsafeSlow(BLOCK_BYTES) : undefined;
    let count = 0;
    try {
      const output = await abortable(openSink(sink), signal, (late) => late.release());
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

/** Captures the frames of an interface, with the kernel's times. It needs the binding, and `CAP_NET_RAW`. */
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
