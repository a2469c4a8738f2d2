import { outOfRange } from '../../common/arguments.js';
import {
  type Cursor,
  definePacket,
  type PacketOf,
  type PacketType,
  type Parser,
  TruncatedPacketError,
} from '../core/index.js';
import { ipTypeAt } from '../inet/ip-version.js';
import { encodeInScratch } from '../parsers/encode-in-scratch.js';
import { hex } from '../parsers/hex.js';
import { bits, fieldMeasure, type OptionalParser, uint8, uint16, uint32 } from '../parsers/index.js';
import { checkTagged, formatTagged, type TaggedBytes } from './tagged-bytes.js';

const FIXED_BYTES = 8;
const WORD = 4;
const MAX_EXTENSION_DATA = 255 * WORD - 2;
const USER_DATA = 255;
const EXTENSION = 4;
const SEQUENCE = 2;
const NPDU = 1;

const flags = fieldMeasure('flags');

/**
 * Sets or clears a flag. The three optional fields share four bytes, which are present while any flag is set.
 */
function mark(at: Cursor, mask: number, present: boolean): void {
  const before = flags.get(at);
  const after = present ? before | mask : before & ~mask;
  if (!before !== !after) at.packet.cursor.at(FIXED_BYTES).replace(before ? WORD : 0, after ? WORD : 0);
  flags.set(at, after);
}

function inSharedWord(parser: Parser<number>, mask: number, offset: number): OptionalParser<number> {
  return {
    fixedSize: undefined,
    initialSize: 0,
    size: (at) => (flags.get(at) ? parser.initialSize : 0),
    get: (at) => (flags.get(at) & mask ? parser.get(at) : undefined),
    set(at, value) {
      const encoded = encodeInScratch(parser, value ?? 0);
      mark(at, mask, value !== null);
      if (flags.get(at)) at.packet.cursor.at(FIXED_BYTES + offset).replace(encoded.length, encoded);
    },
    format: (value) => String(value ?? '(none)'),
  };
}

/**
 * Visits the extension headers, and returns their total size. The byte before each one is its type, and a
 * type of 0 ends the list.
 */
function walk(at: Cursor, visit?: (start: Cursor, size: number) => void): number {
  if (!(flags.get(at) & EXTENSION)) return flags.get(at) ? 1 : 0;
  let offset = 0;
  while (at.read(uint8, offset) !== 0) {
    const size = at.read(uint8, offset + 1) * WORD;
    if (size === 0) throw new TruncatedPacketError('GTPPacket has an extension header of length 0');
    visit?.(at.at(offset), size);
    offset += size;
  }
  return offset + 1;
}

function encodeExtension({ type, data }: TaggedBytes): Uint8Array {
  if (data.length % WORD !== 2 || data.length > MAX_EXTENSION_DATA)
    throw outOfRange('data.length', `2, 6, 10 and so on, up to ${MAX_EXTENSION_DATA}`, data.length);
  return Uint8Array.of(type, (data.length + 2) / WORD, ...data);
}

const extensions: Parser<readonly TaggedBytes[], Iterable<TaggedBytes>> = {
  fixedSize: undefined,
  initialSize: 0,
  size: (at) => walk(at),
  get(at) {
    const found: TaggedBytes[] = [];
    walk(at, (start, size) => found.push({ type: start.read(uint8), data: start.bytes(size).slice(2) }));
    return found;
  },
  set(at, value) {
    const encoded = checkTagged(value, 0xff).map(encodeExtension);
    if (flags.get(at) === 0 && encoded.length === 0) return;
    if (flags.get(at) === 0) mark(at, EXTENSION, true);
    const start = at.at(FIXED_BYTES + WORD - 1 - at.offset);
    start.replace(walk(start), Buffer.concat([...encoded, Uint8Array.of(0)]));
    mark(at, EXTENSION, encoded.length > 0);
  },
  format: formatTagged,
};

/** Whether the bytes start with GTP version 1, as opposed to another version or the billing protocol GTP'. */
export const startsWithGTP = (bytes: Uint8Array): boolean => (bytes[0] ?? 0) >> 4 === 0b0011;

export const holdsWholeGTP = (bytes: Uint8Array): boolean =>
  FIXED_BYTES + ((bytes[2] ?? 0) << 8) + (bytes[3] ?? 0) <= bytes.length;

/** A header of GTP version 1 (3GPP TS 29.281), on UDP and TCP ports 2152 and 2123. */
export type GTPPacket = PacketOf<typeof GTPPacket>;
/**
 * A header of GTP version 1 (3GPP TS 29.281), on UDP and TCP ports 2152 and 2123. In message type 255, IP
 * follows. Finalizing sets `length`.
 *
 * `sequenceNumber` and `npduNumber` are optional fields. `extensions` reads as a copy, so assign a whole
 * array to change it. Reading an extension of length 0 throws a `TruncatedPacketError`.
 */
export const GTPPacket = definePacket(
  'GTPPacket',
  {
    version: bits(3).default(1),
    protocolType: bits(1).default(1),
    reserved: bits(1),
    /** The raw flag bits. Setting them moves no bytes, so assign the optional fields instead. */
    flags: bits(3),
    messageType: uint8.default(USER_DATA),
    length: uint16,
    teid: uint32.shownAs(hex(8)),
    sequenceNumber: inSharedWord(uint16, SEQUENCE, 0),
    npduNumber: inSharedWord(uint8, NPDU, 2),
    extensions,
  },
  {
    payloadSize: ({ length, layoutSize }) => FIXED_BYTES + length - layoutSize,
    nextType: ({ messageType, cursor, layoutSize }): PacketType | undefined =>
      messageType === USER_DATA ? ipTypeAt(cursor.at(layoutSize)) : undefined,
    finalize(packet) {
      packet.length = packet.layoutSize - FIXED_BYTES + packet.payload.length;
    },
  },
);
