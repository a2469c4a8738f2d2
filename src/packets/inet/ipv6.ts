import { definePacket, etherTypes, ipTypes, linkTypes, type Packet, type PacketOf } from '../core/index.js';
import { bits, inet6Address, uint8, uint16 } from '../parsers/index.js';

const NO_NEXT_HEADER = 59;

type Chained = Packet & { nextHeader: number };

/** What the IPv6 header and its extensions do with `nextHeader`. */
export const NEXT_HEADER = {
  nextKey: { registry: ipTypes, field: 'nextHeader' },
  finalize(packet: Chained): void {
    if (packet.next() === undefined) packet.nextHeader = NO_NEXT_HEADER;
  },
} as const;

/** An IPv6 header (RFC 8200). Bytes beyond `payloadLength` are its trailer. */
export type IPv6Packet = PacketOf<typeof IPv6Packet>;
/** An IPv6 header (RFC 8200). Bytes beyond `payloadLength` are its trailer. */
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
    // A jumbogram has 0 here, and so has a capture taken before segmentation offload.
    payloadSize: (packet) => packet.payloadLength || (packet.nextHeader === NO_NEXT_HEADER ? 0 : undefined),
    finalize(packet) {
      NEXT_HEADER.finalize(packet);
      packet.payloadLength = packet.payload.length;
    },
  },
);

etherTypes.register(0x86dd, IPv6Packet);
ipTypes.register(41, IPv6Packet);
linkTypes.register(229, IPv6Packet);
