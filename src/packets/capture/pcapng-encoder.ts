import { Buffer } from 'node:buffer';
import {
  BYTE_ORDER_MAGIC,
  DIRECTIONS,
  END_OF_OPTIONS,
  ENHANCED_PACKET_BLOCK,
  EPB_FLAGS,
  IF_DESCRIPTION,
  IF_NAME,
  IF_TSOFFSET,
  IF_TSRESOL,
  INTERFACE_BLOCK,
  MAX_INTERFACES,
  OPT_COMMENT,
  padded,
  SECTION_BLOCK,
  SIMPLE_PACKET_BLOCK,
} from './format.js';
import type { Encoder, Frame, Output } from './output.js';
import { type Clock, NANOSECONDS, unusualTime } from './pcapng-clock.js';
import type { CaptureInfo } from './record.js';

const VERSION_1_0 = 1;
const UNKNOWN_SECTION_LENGTH = [0xffffffff, 0xffffffff];

type Option = readonly [code: number, value: Uint8Array];
const NO_OPTIONS: readonly Option[] = [];

function interfaceOptions(info: CaptureInfo | undefined, { resolution, offsetSeconds }: Clock): Option[] {
  const options: Option[] = [[IF_TSRESOL, Uint8Array.of(resolution)]];
  if (info?.interfaceName !== undefined) options.push([IF_NAME, Buffer.from(info.interfaceName)]);
  if (info?.interfaceDescription !== undefined)
    options.push([IF_DESCRIPTION, Buffer.from(info.interfaceDescription)]);
  if (offsetSeconds !== 0n) {
    const offset = Buffer.alloc(8);
    offset.writeBigInt64LE(offsetSeconds);
    options.push([IF_TSOFFSET, offset]);
  }
  return options;
}

function packetOptions({ comments = [], direction }: CaptureInfo): Option[] {
  const options = comments.map((comment): Option => [OPT_COMMENT, Buffer.from(comment)]);
  if (direction !== undefined)
    options.push([EPB_FLAGS, Uint8Array.of(DIRECTIONS.indexOf(direction), 0, 0, 0)]);
  return options;
}

function sizeOf(options: readonly Option[]): number {
  return options.length === 0 ? 0 : options.reduce((size, [, value]) => size + 4 + padded(value.length), 4);
}

/**
 * Frames with the same key share an interface block. Common cases get a numeric key, which is faster to look
 * up.
 */
function interfaceKey(linkType: number, info: CaptureInfo | undefined, clock: Clock): number | string {
  if (info === undefined && clock === NANOSECONDS) return linkType;
  const { interfaceId = 0, interfaceName: name, interfaceDescription: description } = info ?? {};
  if (name === undefined && description === undefined && clock === NANOSECONDS)
    return interfaceId * 0x10000 + linkType;
  return `${linkType} ${interfaceId} ${clock.resolution} ${clock.offsetSeconds} ${name?.length} ${description?.length} ${name}${description}`;
}

/** Encodes pcapng. An interface is described when its first frame comes. */
export class PcapngEncoder implements Encoder {
  readonly #output: Output;
  readonly #maxCapturedBytes: number;
  readonly #interfaces = new Map<number | string, number>();
  #firstLinkType: number | undefined;

  constructor(output: Output, maxCapturedBytes: number) {
    this.#output = output;
    this.#maxCapturedBytes = maxCapturedBytes;
    this.#startSection();
  }

  /** Writes an interface block if this interface is new, and returns the interface's number. */
  describe(linkType: number, info?: CaptureInfo, clock = NANOSECONDS): number {
    const key = interfaceKey(linkType, info, clock);
    let id = this.#interfaces.get(key);
    if (id === undefined) {
      if (this.#interfaces.size === MAX_INTERFACES) this.#startSection();
      id = this.#interfaces.size;
      this.#interfaces.set(key, id);
      if (id === 0) this.#firstLinkType = linkType;
      const options = interfaceOptions(info, clock);
      const size = 20 + sizeOf(options);
      this.#output.words(INTERFACE_BLOCK, size, linkType, this.#maxCapturedBytes);
      this.#endBlock(options, size);
    }
    return id;
  }

  encode({ timeNs, wireSize, data, linkType, info }: Frame): void {
    let ticks = timeNs ?? 0n;
    let clock = NANOSECONDS;
    if (ticks >> 64n !== 0n) ({ clock, ticks } = unusualTime(ticks));
    const options = info === undefined ? NO_OPTIONS : packetOptions(info);
    // Only a simple packet block can omit the time. It always belongs to interface 0, and has no options and
    // no captured length of its own.
    const fitsSimple =
      timeNs === undefined &&
      options.length === 0 &&
      data.length === Math.min(wireSize, this.#maxCapturedBytes);
    if (fitsSimple && this.#needsOwnSection(linkType, info)) this.#startSection();
    const id = this.describe(linkType, info, clock);
    const simple = fitsSimple && id === 0;
    const size = (simple ? 16 : 32) + padded(data.length) + sizeOf(options);
    const output = this.#output;
    if (simple) output.words(SIMPLE_PACKET_BLOCK, size, wireSize);
    else
      output.words(
        ENHANCED_PACKET_BLOCK,
        size,
        id,
        Number(ticks >> 32n),
        Number(ticks & 0xffffffffn),
        data.length,
        wireSize,
      );
    output.bytes(data, padded(data.length));
    this.#endBlock(options, size);
  }

  /** Whether a simple packet block needs a new section, so that its interface becomes number 0. */
  #needsOwnSection(linkType: number, info: CaptureInfo | undefined): boolean {
    if (info === undefined && linkType !== this.#firstLinkType) return false;
    return (this.#interfaces.get(interfaceKey(linkType, info, NANOSECONDS)) ?? this.#interfaces.size) !== 0;
  }

  #startSection(): void {
    this.#interfaces.clear();
    this.#output.words(SECTION_BLOCK, 28, BYTE_ORDER_MAGIC, VERSION_1_0, ...UNKNOWN_SECTION_LENGTH, 28);
  }

  #endBlock(options: readonly Option[], size: number): void {
    const output = this.#output;
    if (options.length > 0) {
      for (const [code, value] of options) {
        output.words(code + value.length * 0x10000);
        output.bytes(value, padded(value.length));
      }
      output.words(END_OF_OPTIONS);
    }
    output.words(size);
  }
}
