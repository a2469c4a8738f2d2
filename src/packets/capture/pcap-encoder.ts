import { outOfRange } from '../../common/arguments.js';
import { NS_PER_SECOND, PCAP_MODIFIED, PCAP_NANOSECONDS } from './format.js';
import type { Encoder, Frame, Output } from './output.js';

const VERSION_2_4 = 2 | (4 << 16);
const END_OF_TIME = NS_PER_SECOND << 32n;

/** The settings in the header of an existing pcap file. */
export interface PcapHeader {
  readonly magic: number;
  readonly littleEndian: boolean;
  readonly snapLength: number;
  readonly linkType: number;
}

const swapped = (word: number): number =>
  ((word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24)) >>> 0;

function recordHeaderIn(file: PcapHeader, seconds: number, nanoseconds: number, sizes: number[]): number[] {
  const fraction = file.magic === PCAP_NANOSECONDS ? nanoseconds : Math.floor(nanoseconds / 1000);
  const words = [seconds, fraction, ...sizes];
  if (file.magic === PCAP_MODIFIED) words.push(0, 0);
  return file.littleEndian ? words : words.map(swapped);
}

/** Encodes pcap: a new file with times in nanoseconds, or more records in the manner of an existing one. */
export class PcapEncoder implements Encoder {
  readonly #output: Output;
  readonly #maxCapturedBytes: number;
  readonly #existing: PcapHeader | undefined;
  #linkType: number | undefined;

  constructor(output: Output, maxCapturedBytes: number, existing?: PcapHeader) {
    this.#existing = existing;
    this.#linkType = existing?.linkType;
    this.#output = output;
    this.#maxCapturedBytes = maxCapturedBytes;
  }

  describe(linkType: number): void {
    if (this.#linkType === linkType) return;
    if (this.#linkType !== undefined)
      throw outOfRange('linkType', `${this.#linkType} in this pcap file (pcapng can mix them)`, linkType);
    this.#linkType = linkType;
    this.#output.words(PCAP_NANOSECONDS, VERSION_2_4, 0, 0, this.#maxCapturedBytes, linkType);
  }

  encode({ timeNs = 0n, wireSize, data, linkType }: Frame): void {
    if (timeNs < 0n || timeNs >= END_OF_TIME)
      throw outOfRange('timeNs', `from 0 to ${END_OF_TIME - 1n} in pcap (pcapng holds more)`, timeNs);
    this.describe(linkType);
    const seconds = Number(timeNs / NS_PER_SECOND);
    const nanoseconds = Number(timeNs % NS_PER_SECOND);
    if (this.#existing === undefined) this.#output.words(seconds, nanoseconds, data.length, wireSize);
    else this.#output.words(...recordHeaderIn(this.#existing, seconds, nanoseconds, [data.length, wireSize]));
    this.#output.bytes(data);
  }
}
