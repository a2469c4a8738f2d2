import { checkBoolean, checkInteger, checkOptions, checkString } from '../../common/arguments.js';
import { onlySignalOf, unwatch, watch } from '../../common/signal.js';
import type { BPFProgram, WaitOptions } from '../../index.js';
import {
  findCaptureDevice,
  LINKTYPE_COOKED,
  LINKTYPE_ETHERNET,
  openRing,
  type PacketRing,
} from '../../protocol/link/capture-socket.js';
import { NS_PER_SECOND } from '../capture/format.js';
import { type CaptureRecord, makeRecord } from '../capture/record.js';
import { Unbatched } from '../capture/unbatched.js';
import { compileFilter } from '../filter/index.js';
import { Block } from './block.js';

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
}

const MAX_CAPTURED_BYTES = 262_144;
/** Small batches die young, which is what the garbage collector does cheaply. */
const BATCH_RECORDS = 256;
/** What `tcpdump -ddd` or `-dd` prints. No expression is made of numbers alone. */
const PROGRAM_TEXT = /^\s*(\{|\d+[\s,]+\d)/;

async function* batchesOf(
  ring: PacketRing,
  linkType: number,
  maxCapturedBytes: number,
): AsyncGenerator<CaptureRecord[], void> {
  const repair =
    linkType === LINKTYPE_COOKED ? 'cookedHeader' : linkType === LINKTYPE_ETHERNET ? 'tag' : 'nothing';
  for (let bytes = await ring.next(); bytes !== undefined; bytes = await ring.next()) {
    const block = new Block(bytes, repair, maxCapturedBytes);
    for (let batch = batchOf(block, linkType); batch.length > 0; batch = batchOf(block, linkType))
      yield batch;
  }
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
  readonly #ring: PacketRing;
  readonly #ending: ReturnType<typeof endingOf>;

  constructor(ring: PacketRing, linkType: number, maxCapturedBytes: number, signal: AbortSignal | undefined) {
    super(batchesOf(ring, linkType, maxCapturedBytes), signal);
    this.linkType = linkType;
    this.#ring = ring;
    this.#ending = endingOf(ring, signal);
    forgotten.register(this, this.#ending);
  }

  get dropped(): number {
    return this.#ring.countDropped();
  }

  async close(): Promise<void> {
    await this.#ring.stop();
    this.#ending.forget();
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
  return new RingCapture(ring, linkType, maxCapturedBytes, signal);
}
