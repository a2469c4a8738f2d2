import { definePacket, etherTypes, type PacketOf } from '../core/index.js';
import { hex8, hex16 } from '../parsers/hex.js';

export const UNICAST = 0x0f;
export const BROADCAST = 0x8f;

/** A Cisco HDLC header. `address` is 0x0f for unicast, and 0x8f for broadcast. */
export type CiscoHDLCPacket = PacketOf<typeof CiscoHDLCPacket>;
/** A Cisco HDLC header. `address` is 0x0f for unicast, and 0x8f for broadcast. */
export const CiscoHDLCPacket = definePacket(
  'CiscoHDLCPacket',
  { address: hex8.default(UNICAST), control: hex8, type: hex16 },
  { nextKey: { registry: etherTypes, field: 'type' } },
);
