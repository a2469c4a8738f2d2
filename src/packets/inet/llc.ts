import { definePacket, etherTypes, type PacketOf, type PacketType } from '../core/index.js';
import { hex8, hex16 } from '../parsers/hex.js';
import { uint24 } from '../parsers/index.js';

const SNAP_SAP = 0xaa;
const UNNUMBERED_INFORMATION = 0x03;
/** The organisations whose protocol numbers are EtherTypes (RFC 1042, IEEE 802.1H). */
const ETHER_TYPE_OUIS = [0x000000, 0x0000f8];

/** The Subnetwork Access Protocol, after an LLC header. */
export type SNAPPacket = PacketOf<typeof SNAPPacket>;
/** The Subnetwork Access Protocol, after an LLC header. */
export const SNAPPacket = definePacket(
  'SNAPPacket',
  { oui: uint24, type: hex16 },
  {
    nextKey: { registry: etherTypes, field: 'type' },
    nextType: ({ oui, type }): PacketType | undefined =>
      ETHER_TYPE_OUIS.includes(oui) ? etherTypes.lookup(type) : undefined,
  },
);

/** IEEE 802.2 logical link control. A new one announces SNAP. */
export type LLCPacket = PacketOf<typeof LLCPacket>;
/** IEEE 802.2 logical link control. A new one announces SNAP. */
export const LLCPacket = definePacket(
  'LLCPacket',
  {
    dsap: hex8.default(SNAP_SAP),
    ssap: hex8.default(SNAP_SAP),
    control: hex8.default(UNNUMBERED_INFORMATION),
  },
  {
    // Only unnumbered frames have a control field of one byte.
    headerSize: ({ control }) => ((control & 3) === 3 ? 3 : 4),
    nextType: ({ dsap, ssap, control }): PacketType | undefined =>
      dsap === SNAP_SAP && ssap === SNAP_SAP && control === UNNUMBERED_INFORMATION ? SNAPPacket : undefined,
  },
);
