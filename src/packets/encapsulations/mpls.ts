import {
  type Cursor,
  DataPacket,
  definePacket,
  etherTypes,
  type PacketOf,
  type PacketType,
} from '../core/index.js';
import { EthernetPacket } from '../inet/index.js';
import { ipTypeAt } from '../inet/ip-version.js';
import { bits, flag, uint8, uint16 } from '../parsers/index.js';

const ENTRY_BYTES = 4;
const CONTROL_WORD_BYTES = 4;
const ETHER_TYPE_OFFSET = 12;
/** These labels announce messages about the path itself (RFC 5586, RFC 3429). */
const MAINTENANCE_LABELS = [13, 14];

/** The control word between MPLS and an Ethernet frame (RFC 4448). */
export type PseudowirePacket = PacketOf<typeof PseudowirePacket>;
/** The control word between MPLS and an Ethernet frame (RFC 4448). */
export const PseudowirePacket = definePacket(
  'PseudowirePacket',
  { reserved: uint16, sequenceNumber: uint16 },
  { nextType: (): PacketType => EthernetPacket },
);

function looksLikeEthernet(at: Cursor): boolean {
  const type = at.at(ETHER_TYPE_OFFSET);
  return type.check(2) && etherTypes.lookup(type.read(uint16)) !== undefined;
}

/** MPLS does not name its payload, so the first four bits have to tell (RFC 4928). */
function guessType(at: Cursor): PacketType | undefined {
  if (at.read(uint8) >> 4 !== 0) return ipTypeAt(at);
  const lacksControlWord = looksLikeEthernet(at) && !looksLikeEthernet(at.at(CONTROL_WORD_BYTES));
  return lacksControlWord ? EthernetPacket : PseudowirePacket;
}

/** One entry of an MPLS label stack (RFC 3032). */
export type MPLSPacket = PacketOf<typeof MPLSPacket>;
/**
 * One entry of an MPLS label stack (RFC 3032). Each label is a layer, and finalizing sets `bottomOfStack`. It
 * is EtherType 0x8847 and 0x8848, IP protocol 137, UDP port 6635, PPP protocol 0x281 and 0x283, and VXLAN-GPE
 * protocol 5.
 *
 * The first four bits of the payload decide its type: 4 and 6 mean IP, and 0 means Ethernet, with or without
 * a {@link PseudowirePacket} before it. Use `parseNextAs` for anything else.
 */
export const MPLSPacket = definePacket(
  'MPLSPacket',
  { label: bits(20), trafficClass: bits(3), bottomOfStack: flag().default(true), ttl: uint8 },
  {
    nextType({ bottomOfStack, label, cursor }): PacketType | undefined {
      if (!bottomOfStack) return cursor.packet.packetType;
      return MAINTENANCE_LABELS.includes(label) ? undefined : guessType(cursor.at(ENTRY_BYTES));
    },
    finalize(packet) {
      const next = packet.next()?.packetType;
      if (next !== undefined && next !== DataPacket) packet.bottomOfStack = next !== packet.packetType;
    },
  },
);
