import { CaptureError, type CaptureErrorCode } from './errors.js';
import {
  BYTE_ORDER_MAGIC,
  ENHANCED_PACKET_BLOCK,
  INTERFACE_BLOCK,
  MAX_INTERFACES,
  OBSOLETE_PACKET_BLOCK,
  padded,
  SECTION_BLOCK,
  SIMPLE_PACKET_BLOCK,
} from './format.js';
import type { Decoder, Input } from './input.js';
import { CaptureInterface } from './pcapng-interface.js';
import { readPacketInfo } from './pcapng-options.js';
import { type CaptureRecord, makeRecord, withInfo } from './record.js';

/** How far a packet or interface block may exceed `maxRecordBytes`, to leave room for its options. */
const MAX_OPTION_BYTES = 1024 * 1024;
/** A type, and the length twice. */
const EMPTY_BLOCK_BYTES = 12;

function minimumSize(type: number): number {
  if (type === ENHANCED_PACKET_BLOCK || type === OBSOLETE_PACKET_BLOCK) return 32;
  if (type === SIMPLE_PACKET_BLOCK) return 16;
  if (type === INTERFACE_BLOCK) return 20;
  return type === SECTION_BLOCK ? 28 : EMPTY_BLOCK_BYTES;
}

/** Decodes pcapng. */
export class PcapngDecoder implements Decoder {
  readonly #input: Input;
  readonly #maxRecordBytes: number;
  #interfaces: CaptureInterface[] = [];
  /** The block that is being skipped. Its bytes are dropped as they arrive, so it can have any size. */
  #skipped: { readonly offset: number; readonly size: number } | undefined;

  constructor(input: Input, maxRecordBytes: number) {
    this.#input = input;
    this.#maxRecordBytes = maxRecordBytes;
  }

  decode(records: CaptureRecord[]): void {
    const input = this.#input;
    while (this.#finishSkipping() && input.available >= EMPTY_BLOCK_BYTES) {
      const type = input.uint32(0);
      if (type === SECTION_BLOCK) {
        if (input.available < 16) return;
        this.#startSection();
      }
      const size = input.uint32(4);
      if (size < minimumSize(type) || size % 4 !== 0)
        this.#fail('ERR_CAPTURE_MALFORMED', `A block of type ${type} cannot have ${size} bytes`);
      const timed = type === ENHANCED_PACKET_BLOCK || type === OBSOLETE_PACKET_BLOCK;
      if (!timed && type !== SIMPLE_PACKET_BLOCK && type !== INTERFACE_BLOCK) {
        this.#skipped = { offset: input.offset, size };
        continue;
      }
      if (size > this.#maxRecordBytes + MAX_OPTION_BYTES) this.#failLimit('block', size);
      if (input.available < size) return;
      this.#checkClosingSize(size - 4, size);
      if (timed) records.push(this.#timedPacket(type, size));
      else if (type === SIMPLE_PACKET_BLOCK) records.push(this.#simplePacket(size));
      else this.#addInterface(size);
      input.advance(size);
    }
  }

  unfinished(): ReturnType<Decoder['unfinished']> {
    if (this.#skipped === undefined && this.#input.available === 0) return undefined;
    return { what: 'a block', offset: this.#blockOffset };
  }

  get #blockOffset(): number {
    return (this.#skipped ?? this.#input).offset;
  }

  #finishSkipping(): boolean {
    if (this.#skipped === undefined) return true;
    const input = this.#input;
    const { offset, size } = this.#skipped;
    input.advance(Math.min(input.available, offset + size - 4 - input.offset));
    if (input.available < 4) return false;
    this.#checkClosingSize(0, size);
    input.advance(4);
    this.#skipped = undefined;
    return true;
  }

  #startSection(): void {
    const input = this.#input;
    if (!input.adoptOrder(8, BYTE_ORDER_MAGIC)) {
      const code = input.offset === 0 ? 'ERR_CAPTURE_FORMAT' : 'ERR_CAPTURE_MALFORMED';
      this.#fail(code, 'A pcapng section has no byte-order magic');
    }
    if (input.uint16(12) !== 1)
      this.#fail('ERR_CAPTURE_FORMAT', `Unknown pcapng version ${input.uint16(12)}.${input.uint16(14)}`);
    this.#interfaces = [];
  }

  #addInterface(size: number): void {
    if (this.#interfaces.length === MAX_INTERFACES)
      this.#fail('ERR_CAPTURE_LIMIT', `A section has more than ${MAX_INTERFACES} interfaces`);
    this.#interfaces.push(new CaptureInterface(this.#input, size, this.#interfaces.length));
  }

  #timedPacket(type: number, size: number): CaptureRecord {
    const input = this.#input;
    const from = this.#interface(type === ENHANCED_PACKET_BLOCK ? input.uint32(8) : input.uint16(8));
    const data = this.#frame(28, input.uint32(20), size);
    const timeNs = from.timeNs(input.uint32(12), input.uint32(16));
    const info = readPacketInfo(input, 28 + padded(data.length), size - 4, from.info);
    return withInfo(makeRecord(timeNs, input.uint32(24), data, from.linkType), info);
  }

  #simplePacket(size: number): CaptureRecord {
    const { linkType, snapLength, info } = this.#interface(0);
    const length = this.#input.uint32(8);
    const data = this.#frame(12, Math.min(length, snapLength), size);
    return withInfo(makeRecord(undefined, length, data, linkType), info);
  }

  #interface(id: number): CaptureInterface {
    return (
      this.#interfaces[id] ??
      this.#fail('ERR_CAPTURE_MALFORMED', `A packet names the interface ${id}, which its section lacks`)
    );
  }

  #frame(at: number, captured: number, size: number): CaptureRecord['data'] {
    if (at + captured > size - 4)
      this.#fail('ERR_CAPTURE_MALFORMED', `A packet of ${captured} bytes runs past its block`);
    if (captured > this.#maxRecordBytes) this.#failLimit('record', captured);
    return this.#input.bytes(at, captured);
  }

  #checkClosingSize(at: number, size: number): void {
    const closing = this.#input.uint32(at);
    if (closing !== size)
      this.#fail(
        'ERR_CAPTURE_MALFORMED',
        `A block opens with the length ${size}, but closes with ${closing}`,
      );
  }

  #failLimit(what: string, size: number): never {
    this.#fail(
      'ERR_CAPTURE_LIMIT',
      `A ${what} claims ${size} bytes, but maxRecordBytes is ${this.#maxRecordBytes}`,
    );
  }

  #fail(code: CaptureErrorCode, reason: string): never {
    throw new CaptureError(code, reason, this.#blockOffset);
  }
}
