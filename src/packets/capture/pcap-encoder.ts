import { outOfRange } from '../../common/arguments.js';
import { NS_PER_SECOND, PCAP_NANOSECONDS } from './format.js';
import type { Encoder, Frame, Output } from './output.js';

const VERSION_2_4 = 2 | (4 << 16);
const END_OF_TIME = NS_PER_SECOND << 32n;

/** Encodes pcap with times in nanoseconds. */
export class PcapEncoder implements Encoder {
  readonly #output: Output;
  readonly #maxCapturedBytes: number;
  #linkType: number | undefined;

  constructor(output: Output, maxCapturedBytes: number) {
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
      throw outOfRange('timeNs', `from 0 to ${END_OF_TIME - 1n} in pcap`, timeNs);
    this.describe(linkType);
    this.#output.words(Number(timeNs / NS_PER_SECOND), Number(timeNs % NS_PER_SECOND), data.length, wireSize);
    this.#output.bytes(data);
  }
}
