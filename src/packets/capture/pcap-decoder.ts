import { CaptureError } from './errors.js';
import {
  NS_PER_SECOND,
  PCAP_FILE_HEADER_BYTES,
  PCAP_MODIFIED,
  PCAP_NANOSECONDS,
  PCAP_RECORD_HEADER_BYTES,
} from './format.js';
import type { Decoder, Input } from './input.js';
import { type CaptureRecord, makeRecord } from './record.js';

/** Decodes pcap. The input already has the byte order of `magic`. */
export class PcapDecoder implements Decoder {
  readonly #input: Input;
  readonly #maxRecordBytes: number;
  readonly #headerBytes: number;
  readonly #nsPerTick: number;
  #linkType: number | undefined;
  #lengthsMaySwap = false;

  constructor(input: Input, magic: number, maxRecordBytes: number) {
    this.#input = input;
    this.#maxRecordBytes = maxRecordBytes;
    this.#headerBytes = PCAP_RECORD_HEADER_BYTES + (magic === PCAP_MODIFIED ? 8 : 0);
    this.#nsPerTick = magic === PCAP_NANOSECONDS ? 1 : 1000;
  }

  decode(records: CaptureRecord[]): void {
    const input = this.#input;
    const headerBytes = this.#headerBytes;
    this.#linkType ??= this.#readFileHeader();
    if (this.#linkType === undefined) return;
    // Consecutive records usually share their second, so caching it saves two bigint allocations for each.
    let second = 0;
    let secondNs = 0n;
    while (input.available >= headerBytes) {
      let captured = input.uint32(8);
      let length = input.uint32(12);
      if (this.#lengthsMaySwap && captured > length) [captured, length] = [length, captured];
      if (captured > this.#maxRecordBytes) {
        const reason = `A record claims ${captured} bytes, but maxRecordBytes is ${this.#maxRecordBytes}`;
        throw new CaptureError('ERR_CAPTURE_LIMIT', reason, input.offset);
      }
      if (input.available < headerBytes + captured) return;
      if (input.uint32(0) !== second) {
        second = input.uint32(0);
        secondNs = BigInt(second) * NS_PER_SECOND;
      }
      const timeNs = secondNs + BigInt(input.uint32(4) * this.#nsPerTick);
      records.push(makeRecord(timeNs, length, input.bytes(headerBytes, captured), this.#linkType));
      input.advance(headerBytes + captured);
    }
  }

  unfinished(): ReturnType<Decoder['unfinished']> {
    const { available, offset } = this.#input;
    if (available === 0) return undefined;
    return { what: this.#linkType === undefined ? 'its file header' : 'a record', offset };
  }

  /** Gives the link type, once the header is there. */
  #readFileHeader(): number | undefined {
    const input = this.#input;
    if (input.available < PCAP_FILE_HEADER_BYTES) return undefined;
    const [major, minor] = [input.uint16(4), input.uint16(6)];
    if (major !== 2)
      throw new CaptureError('ERR_CAPTURE_FORMAT', `Unknown pcap version ${major}.${minor}`, 0);
    // Older versions had the two lengths the other way round.
    this.#lengthsMaySwap = minor < 4;
    // The upper bits describe the frame check sequence.
    const linkType = input.uint32(20) & 0xffff;
    input.advance(PCAP_FILE_HEADER_BYTES);
    return linkType;
  }
}
