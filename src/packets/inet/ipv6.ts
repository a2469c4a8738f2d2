import { definePacket, etherTypes, ipTypes, linkTypes, type Packet, type PacketOf } from '../core/index.js';
import { bits, inet6Address, uint8, uint16, uint32 } from '../parsers/index.js';
import { jumboLengthAt } from './ipv6-option-search.js';
import { isAsParsed, lengthToWrite, MAX_LENGTH } from './lengths.js';

const NO_NEXT_HEADER = 59;
const HEADER_BYTES = 40;
/** The padding that extends a bare IPv6 header to the shortest Ethernet frame. */
const MAX_PADDING_BYTES = 6;

type Chained = Packet & { nextHeader: number };

/** The hooks that the IPv6 header and its extension headers share for `nextHeader`. */
export const NEXT_HEADER = {
  nextKey: { registry: ipTypes, field: 'nextHeader' },
  finalize(packet: Chained): void {
    if (packet.next() === undefined && !isAsParsed(packet)) packet.nextHeader = NO_NEXT_HEADER;
  },
} as const;

/** Whether these bytes are a link's padding, alone or with a frame check sequence. */
function isPadding(rest: Uint8Array): boolean {
  if (rest.length <= MAX_PADDING_BYTES) return true;
  return (
    rest.length === MAX_PADDING_BYTES + 4 && rest.subarray(0, MAX_PADDING_BYTES).every((byte) => byte === 0)
  );
}

/** A `payloadLength` of 0 means no payload, a jumbogram, or a capture taken before segmentation offload. */
function sizeWithoutLength(packet: Chained): number | undefined {
  if (packet.nextHeader === NO_NEXT_HEADER) return 0;
  if (packet.prev() !== undefined && isPadding(packet.data.subarray(HEADER_BYTES))) return 0;
  const jumbo = jumboLengthAt(packet)?.read(uint32) ?? 0;
  return jumbo > MAX_LENGTH ? jumbo : undefined;
}

/** An IPv6 header (RFC 8200). */
export type IPv6Packet = PacketOf<typeof IPv6Packet>;
/**
 * An IPv6 header (RFC 8200). Bytes beyond `payloadLength` are its trailer. A new header has a `hopLimit` of
 * 0. Finalizing sets `payloadLength` and `nextHeader`, which is 59 if nothing follows.
 *
 * Beyond 65,535 bytes, finalizing writes the length into a `jumboPayload` option if there is one, or keeps
 * the 0 of a parsed packet that was captured before segmentation offload. Otherwise it throws a `RangeError`.
 *
 * It is link type 229, EtherType 0x86dd and IP protocol 41.
 */
export const IPv6Packet = definePacket(
  'IPv6Packet',
  {
    version: bits(4).default(6),
    trafficClass: bits(8),
    flowLabel: bits(20),
    payloadLength: uint16,
    nextHeader: uint8,
    hopLimit: uint8,
    source: inet6Address,
    destination: inet6Address,
  },
  {
    ...NEXT_HEADER,
    payloadSize: (packet) => packet.payloadLength || sizeWithoutLength(packet),
    finalize(packet) {
      NEXT_HEADER.finalize(packet);
      const { length } = packet.payload;
      const jumbo = length > MAX_LENGTH ? jumboLengthAt(packet) : undefined;
      jumbo?.write(uint32, length);
      packet.payloadLength = jumbo ? 0 : lengthToWrite(packet, packet.payloadLength, length);
    },
  },
);

etherTypes.register(0x86dd, IPv6Packet);
ipTypes.register(41, IPv6Packet);
linkTypes.register(229, IPv6Packet);
