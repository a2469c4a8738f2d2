import { definePacket, type PacketOf, type PacketType } from '../core/index.js';
import { hex8, hex16 } from '../parsers/hex.js';
import { bits, bytes, composite, list, uint16 } from '../parsers/index.js';
import { PPPPacket } from './ppp.js';

const header = {
  version: bits(4).default(1),
  type: bits(4).default(1),
  code: hex8,
  sessionId: hex16,
  length: uint16,
};

/** The header of a PPPoE session frame (RFC 2516), which PPP follows. */
export type PPPoEPacket = PacketOf<typeof PPPoEPacket>;
/**
 * The header of a PPPoE session frame (RFC 2516), which PPP follows. It is EtherType 0x8864 and link type 51.
 * Finalizing sets `length`.
 */
export const PPPoEPacket = definePacket('PPPoEPacket', header, {
  payloadSize: ({ length }) => length,
  nextType: (): PacketType => PPPPacket,
  finalize(packet) {
    packet.length = packet.payload.length;
  },
});

const tag = composite({ type: hex16, data: bytes({ bytes: uint16 }) });

/** A message that sets up or ends a PPPoE session (RFC 2516, EtherType 0x8863). */
export type PPPoEDiscoveryPacket = PacketOf<typeof PPPoEDiscoveryPacket>;
/**
 * A message that sets up or ends a PPPoE session (RFC 2516, EtherType 0x8863). Each of its `tags` has a
 * `type` and `data`.
 */
export const PPPoEDiscoveryPacket = definePacket(
  'PPPoEDiscoveryPacket',
  { ...header, tags: list(tag, { bytes: 'length' }) },
  { payloadSize: () => 0 },
);
