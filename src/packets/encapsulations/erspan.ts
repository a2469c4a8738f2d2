import { definePacket, type PacketOf, type PacketType } from '../core/index.js';
import { EthernetPacket, IPv4Packet, IPv6Packet } from '../inet/index.js';
import { ipTypeAt } from '../inet/ip-version.js';
import { bits, bytes, flag, uint16, uint32 } from '../parsers/index.js';
import { flagged, optional } from '../parsers/optional.js';

const ETHERNET_FRAME = 0;
const IP_PACKET = 2;

/** ERSPAN type I, which has no header, so a mirrored Ethernet frame follows directly. */
export type ERSPAN1Packet = PacketOf<typeof ERSPAN1Packet>;
/**
 * ERSPAN type I, which has no header, so a mirrored Ethernet frame follows directly. It is GRE type 0x88be
 * without a sequence number, and finalizing GRE removes any sequence number.
 */
export const ERSPAN1Packet = definePacket(
  'ERSPAN1Packet',
  {},
  { nextType: (): PacketType => EthernetPacket },
);

/** An ERSPAN type II header, which a mirrored Ethernet frame follows. */
export type ERSPAN2Packet = PacketOf<typeof ERSPAN2Packet>;
/**
 * An ERSPAN type II header, which a mirrored Ethernet frame follows. It is GRE type 0x88be with a sequence
 * number, and finalizing GRE adds one if it is missing.
 */
export const ERSPAN2Packet = definePacket(
  'ERSPAN2Packet',
  {
    version: bits(4).default(1),
    vlanId: bits(12),
    priority: bits(3),
    encapsulation: bits(2),
    truncated: flag(),
    sessionId: bits(10),
    reserved: bits(12),
    index: bits(20),
  },
  { nextType: (): PacketType => EthernetPacket, isPayloadPartial: ({ truncated }) => truncated },
);

/** An ERSPAN type III header (GRE type 0x22eb), which a mirrored Ethernet frame or IP packet follows. */
export type ERSPAN3Packet = PacketOf<typeof ERSPAN3Packet>;
/**
 * An ERSPAN type III header (GRE type 0x22eb), which a mirrored Ethernet frame or IP packet follows.
 * `platformData` is an optional field. Finalizing sets `frameType`.
 */
export const ERSPAN3Packet = definePacket(
  'ERSPAN3Packet',
  {
    version: bits(4).default(2),
    vlanId: bits(12),
    priority: bits(3),
    frameError: bits(2),
    truncated: flag(),
    sessionId: bits(10),
    timestamp: uint32,
    securityGroup: uint16,
    isProtocolFrame: flag(),
    frameType: bits(5),
    hardwareId: bits(6),
    egress: flag(),
    granularity: bits(2),
    hasPlatformData: flag(),
    platformData: optional(bytes(8), flagged('hasPlatformData')),
  },
  {
    nextType({ frameType, cursor, layoutSize }): PacketType | undefined {
      if (frameType === ETHERNET_FRAME) return EthernetPacket;
      return frameType === IP_PACKET ? ipTypeAt(cursor.at(layoutSize)) : undefined;
    },
    isPayloadPartial: ({ truncated }) => truncated,
    finalize(packet) {
      const next = packet.next()?.packetType;
      if (next === EthernetPacket) packet.frameType = ETHERNET_FRAME;
      if (next === IPv4Packet || next === IPv6Packet) packet.frameType = IP_PACKET;
    },
  },
);
