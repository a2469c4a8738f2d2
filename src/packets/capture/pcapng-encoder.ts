import { outOfRange } from '../../common/arguments.js';
import {
  BYTE_ORDER_MAGIC,
  END_OF_OPTIONS,
  ENHANCED_PACKET_BLOCK,
  IF_TSRESOL,
  INTERFACE_BLOCK,
  padded,
  SECTION_BLOCK,
  SIMPLE_PACKET_BLOCK,
} from './format.js';
import type { Encoder, Frame, Output } from './output.js';

const VERSION_1_0 = 1;
const UNKNOWN_SECTION_LENGTH = [0xffffffff, 0xffffffff];
const NANOSECONDS_OPTION = [IF_TSRESOL | (1 << 16), 9];

/** Encodes one pcapng section, with an interface for each link type and times in nanoseconds. */
export class PcapngEncoder implements Encoder {
  readonly #output: Output;
  readonly #maxCapturedBytes: number;
  readonly #interfaces = new Map<number, number>();

  constructor(output: Output, maxCapturedBytes: number) {
    this.#output = output;
    this.#maxCapturedBytes = maxCapturedBytes;
    output.words(SECTION_BLOCK, 28, BYTE_ORDER_MAGIC, VERSION_1_0, ...UNKNOWN_SECTION_LENGTH, 28);
  }

  /** Gives the number of the link type's interface. */
  describe(linkType: number): number {
    let id = this.#interfaces.get(linkType);
    if (id === undefined) {
      id = this.#interfaces.size;
      this.#interfaces.set(linkType, id);
      this.#output.words(
        INTERFACE_BLOCK,
        32,
        linkType,
        this.#maxCapturedBytes,
        ...NANOSECONDS_OPTION,
        END_OF_OPTIONS,
        32,
      );
    }
    return id;
  }

  encode({ timeNs, wireSize, data, linkType }: Frame): void {
    const time = timeNs ?? 0n;
    if (time >> 64n !== 0n) throw outOfRange('timeNs', `from 0 to ${2n ** 64n - 1n} in pcapng`, time);
    const id = this.describe(linkType);
    // Only a simple block has no time, but it implies the interface and the captured length.
    const simple =
      timeNs === undefined && id === 0 && data.length === Math.min(wireSize, this.#maxCapturedBytes);
    const size = (simple ? 16 : 32) + padded(data.length);
    const output = this.#output;
    if (simple) output.words(SIMPLE_PACKET_BLOCK, size, wireSize);
    else
      output.words(
        ENHANCED_PACKET_BLOCK,
        size,
        id,
        Number(time >> 32n),
        Number(time & 0xffffffffn),
        data.length,
        wireSize,
      );
    output.bytes(data, padded(data.length));
    output.words(size);
  }
}
