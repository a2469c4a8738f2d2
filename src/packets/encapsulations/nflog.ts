import { checkInteger, invalidArgument } from '../../common/arguments.js';
import {
  type Cursor,
  definePacket,
  etherTypes,
  type PacketOf,
  type PacketType,
  type Parser,
  TruncatedPacketError,
} from '../core/index.js';
import { IPv4Packet, IPv6Packet } from '../inet/index.js';
import { encodeInScratch } from '../parsers/encode-in-scratch.js';
import { uint8, uint16, uint16le } from '../parsers/index.js';
import { checkTagged, formatTagged, paddingAfter, type TaggedBytes } from './tagged-bytes.js';

const FIXED_BYTES = 4;
/** An attribute starts with its length, which includes these bytes, and its type. */
const ATTRIBUTE_HEADER = 4;
const MAX_DATA = 0xffff - ATTRIBUTE_HEADER;
const PACKET_HEADER = 1;
const PAYLOAD = 9;
const AF_INET = 2;
const AF_INET6 = 10;

/**
 * Returns the 16-bit parser for the byte order of the host that wrote the log. That order is not recorded, so
 * it is inferred from the first attribute's type, which is a small number.
 */
function hostOrder(at: Cursor): Parser<number> {
  return at.packet.cursor.read(uint8, FIXED_BYTES + 2) === 0 ? uint16 : uint16le;
}

/** Visits the attributes that precede the payload attribute, and returns their total size. */
function walk(at: Cursor, visit?: (type: number, whole: Uint8Array) => void): number {
  let offset = 0;
  while (offset < at.remaining) {
    const number = hostOrder(at);
    const [length, type] = [at.read(number, offset), at.read(number, offset + 2)];
    if (type === PAYLOAD) return offset;
    if (length < ATTRIBUTE_HEADER)
      throw new TruncatedPacketError(`NFLOGPacket has an attribute of length ${length}`);
    const whole = at.at(offset).bytes(length);
    visit?.(type, whole);
    offset += length + paddingAfter(length);
  }
  return at.remaining;
}

const attributes: Parser<readonly TaggedBytes[], Iterable<TaggedBytes>> = {
  fixedSize: undefined,
  initialSize: 0,
  size: (at) => walk(at),
  get(at) {
    const found: TaggedBytes[] = [];
    walk(at, (type, whole) => found.push({ type, data: whole.slice(ATTRIBUTE_HEADER) }));
    return found;
  },
  set(at, value) {
    const number = at.check(ATTRIBUTE_HEADER) ? hostOrder(at) : uint16le;
    const parts = checkTagged(value, 0xffff).flatMap(({ type, data }) => {
      if (type === PAYLOAD)
        throw invalidArgument(`The type ${PAYLOAD} is the payload, which is the next layer`);
      const length = ATTRIBUTE_HEADER + checkInteger('data.length', data.length, 0, MAX_DATA);
      return [
        encodeInScratch(number, length),
        encodeInScratch(number, type),
        data,
        new Uint8Array(paddingAfter(length)),
      ];
    });
    at.replace(walk(at), Buffer.concat(parts));
  },
  format: formatTagged,
};

/** The header of the attribute that holds the logged packet. A log may leave the packet out. */
const payloadLength: Parser<number | undefined, number> = {
  fixedSize: undefined,
  initialSize: ATTRIBUTE_HEADER,
  size: (at) => (at.check(1) ? ATTRIBUTE_HEADER : 0),
  get: (at) => (at.check(1) ? Math.max(0, at.read(hostOrder(at)) - ATTRIBUTE_HEADER) : undefined),
  set: (at, value) => at.write(hostOrder(at), ATTRIBUTE_HEADER + checkInteger('value', value, 0, MAX_DATA)),
  format: (value) => String(value ?? '(none)'),
};

/** A packet logged by Linux's netfilter (link type 239). */
export type NFLOGPacket = PacketOf<typeof NFLOGPacket>;
/**
 * A packet logged by Linux's netfilter (link type 239). It is read in either byte order, and a new one is
 * little-endian. Finalizing sets `payloadLength`, and `family` for IP.
 *
 * `attributes` reads as a copy, so assign a whole array to change it. Reading an attribute that is shorter
 * than its own header throws a `TruncatedPacketError`.
 */
export const NFLOGPacket = definePacket(
  'NFLOGPacket',
  { family: uint8, version: uint8, resourceId: uint16, attributes, payloadLength },
  {
    init: ({ cursor }) => cursor.bytes(FIXED_BYTES + ATTRIBUTE_HEADER).set([4, 0, PAYLOAD, 0], FIXED_BYTES),
    payloadSize: (packet) => packet.payloadLength,
    nextType(packet): PacketType | undefined {
      if (packet.family === AF_INET) return IPv4Packet;
      if (packet.family === AF_INET6) return IPv6Packet;
      const [high = 0, low = 0] = packet.attributes.find(({ type }) => type === PACKET_HEADER)?.data ?? [];
      return etherTypes.lookup((high << 8) | low);
    },
    finalize(packet) {
      const next = packet.next()?.packetType;
      // Other families, such as that of bridges, carry IP too.
      if ([0, AF_INET, AF_INET6].includes(packet.family)) {
        if (next === IPv4Packet) packet.family = AF_INET;
        if (next === IPv6Packet) packet.family = AF_INET6;
      }
      const { length } = packet.payload;
      const before = packet.payloadLength;
      if (before === undefined || before === length) return;
      const end = packet.layoutSize + length;
      packet.payloadLength = length;
      // More attributes may follow the payload's padding.
      const following = packet.data.slice(end + paddingAfter(before));
      packet.resizeTrailer(paddingAfter(length) + following.length);
      packet.data.fill(0, end).set(following, end + paddingAfter(length));
    },
  },
);
