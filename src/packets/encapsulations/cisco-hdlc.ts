import { definePacket, etherTypes, type PacketOf } from '../core/index.js';
import { hex8, hex16 } from '../parsers/hex.js';

export const UNICAST = 0x0f;
export const BROADCAST = 0x8f;
/** Cisco's keep-alive protocol. On Ethernet this number is reverse ARP. */
const SLARP = 0x8035;

/** A Cisco HDLC header (link types 104 and 112). */
export type CiscoHDLCPacket = PacketOf<typeof CiscoHDLCPacket>;
/**
 * A Cisco HDLC header (link types 104 and 112). `address` is 0x0f for unicast, and 0x8f for broadcast. In a
 * capture with one of PPP's link types, it follows an empty {@link PPPPacket}. Finalizing sets `type`.
 */
export const CiscoHDLCPacket = definePacket(
  'CiscoHDLCPacket',
  { address: hex8.default(UNICAST), control: hex8, type: hex16 },
  {
    nextKey: { registry: etherTypes, field: 'type' },
    nextType: ({ type }) => (type === SLARP ? undefined : etherTypes.lookup(type)),
  },
);
