import { checkInteger, checkString, wrongType } from '../../common/arguments.js';
import { onlySignalOf } from '../../common/signal.js';
import type { WaitOptions } from '../../index.js';
import { MAX_PACKET_BYTES } from '../core/store.js';
import { CompressionFault } from './compression.js';
import { CaptureError } from './errors.js';
import { PCAP_MICROSECONDS, PCAP_MODIFIED, PCAP_NANOSECONDS, SECTION_BLOCK } from './format.js';
import { CHUNK_BYTES, type Decoder, Input } from './input.js';
import { PcapDecoder } from './pcap-decoder.js';
import { PcapngDecoder } from './pcapng-decoder.js';
import type { CaptureRecord } from './record.js';
import { selecting } from './select.js';
import { type CaptureSource, chunksOf } from './source.js';
import { Unbatched } from './unbatched.js';

/** The options of `readCapture`. */
export interface ReadCaptureOptions extends WaitOptions {
  /**
   * The most captured bytes that a record may have: 16 MiB by default, and at most 1 GiB. A larger record
   * gives `ERR_CAPTURE_LIMIT`, as does a pcapng packet or interface block that exceeds this by more than 1
   * MiB.
   */
  readonly maxRecordBytes?: number | undefined;
  /**
   * A tcpdump expression, such as `'tcp port 80'`. Only the records that match it are given. A record of a link
   * type that {@link compileFilter} does not know ends the loop with a `RangeError`.
   */
  readonly filter?: string | undefined;
}

const MAGICS = [PCAP_MICROSECONDS, PCAP_NANOSECONDS, PCAP_MODIFIED, SECTION_BLOCK];
/** Small batches become garbage while they are in V8's young generation, where collecting them is cheap. */
const BATCH_BYTES = CHUNK_BYTES / 4;

function decoderFor(input: Input, maxRecordBytes: number): Decoder | undefined {
  if (input.available < 4) return undefined;
  const magic = MAGICS.find((candidate) => input.adoptOrder(0, candidate));
  if (magic === SECTION_BLOCK) return new PcapngDecoder(input, maxRecordBytes);
  if (magic !== undefined) return new PcapDecoder(input, magic, maxRecordBytes);
  const reason = `Not a pcap or pcapng capture: it starts with 0x${input.bytes(0, 4).toString('hex')}`;
  throw new CaptureError('ERR_CAPTURE_FORMAT', reason, 0);
}

async function* batchesOf(
  source: CaptureSource,
  maxRecordBytes: number,
): AsyncGenerator<CaptureRecord[], void> {
  const input = new Input();
  let decoder: Decoder | undefined;
  let records: CaptureRecord[] = [];
  try {
    for await (const chunk of chunksOf(source)) {
      for (let at = 0; at < chunk.length; at += BATCH_BYTES) {
        input.append(chunk.subarray(at, at + BATCH_BYTES));
        decoder ??= decoderFor(input, maxRecordBytes);
        decoder?.decode(records);
        if (records.length === 0) continue;
        yield records;
        records = [];
      }
    }
  } catch (error) {
    yield records;
    if (!(error instanceof CompressionFault)) throw error;
    throw new CaptureError(
      error.truncated ? 'ERR_CAPTURE_TRUNCATED' : 'ERR_CAPTURE_MALFORMED',
      error.message,
      (decoder?.unfinished() ?? input).offset,
      { cause: error.cause },
    );
  }
  if (decoder === undefined)
    throw new CaptureError('ERR_CAPTURE_FORMAT', `Not a capture: it has only ${input.available} bytes`, 0);
  const rest = decoder.unfinished();
  if (rest)
    throw new CaptureError('ERR_CAPTURE_TRUNCATED', `The capture is cut off in ${rest.what}`, rest.offset);
}

/**
 * Reads the records of a pcap or pcapng capture in constant memory. The capture can be compressed with gzip,
 * or on Node 22.15 and later with zstd, whose window can be up to 128 MiB. A damaged capture yields its
 * complete records, and then throws a {@link CaptureError}.
 *
 * The result can be iterated once. A file is opened when the first record is requested. Leaving the loop
 * closes the file, or ends the source's own iterator. So does aborting `signal`, once any read in progress
 * has ended.
 */
export function readCapture(
  source: CaptureSource,
  options: ReadCaptureOptions = {},
): AsyncIterableIterator<CaptureRecord> {
  const { maxRecordBytes = 16 * 1024 * 1024, filter, ...rest } = options;
  const signal = onlySignalOf(rest, 'readCapture');
  const boxed: object = Object(source);
  if (!(source instanceof URL || Symbol.asyncIterator in boxed || Symbol.iterator in boxed))
    throw wrongType('source', 'a path, a URL, bytes or a stream of bytes', source);
  const batches = batchesOf(source, checkInteger('maxRecordBytes', maxRecordBytes, 1, MAX_PACKET_BYTES));
  return new Unbatched(
    filter === undefined ? batches : selecting(batches, checkString('filter', filter)),
    signal,
  );
}
