import { definePacket, etherTypes, linkTypes, type PacketOf, type PacketType } from '../core/index.js';
import { hex8, hex16 } from '../parsers/hex.js';
import { uint24 } from '../parsers/index.js';
import { OVERRIDABLE } from './added-keys.js';

/** The EtherType of an LLC frame that is too long for a length field. */
export const JUMBO_LLC = 0x8870;
const IPV4 = 0x0800;
const IP_SAP = 0x06;
const SNAP_SAP = 0xaa;
const UNNUMBERED_INFORMATION = 0x03;
/** The organisations whose protocol numbers are EtherTypes (RFC 1042, IEEE 802.1H). */
const ETHER_TYPE_OUIS = [0x000000, 0x0000f8];

/** The Subnetwork Access Protocol, which follows an LLC header whose SAPs are both 0xaa. */
export type SNAPPacket = PacketOf<typeof SNAPPacket>;
/**
 * The Subnetwork Access Protocol, which follows an LLC header whose SAPs are both 0xaa. Finalizing sets
 * `type`.
 */
export const SNAPPacket = definePacket(
  'SNAPPacket',
  { oui: uint24, type: hex16 },
  {
    nextKey: { registry: etherTypes, field: 'type' },
    nextType: ({ oui, type }): PacketType | undefined =>
      ETHER_TYPE_OUIS.includes(oui) ? etherTypes.lookup(type) : undefined,
  },
);

/** IEEE 802.2 logical link control. */
export type LLCPacket = PacketOf<typeof LLCPacket>;
/**
 * IEEE 802.2 logical link control. A new header announces SNAP.
 *
 * It follows an Ethernet `type` of up to 1500 or of 0x8870, and is link type 100. A type that you register
 * for 0x8870 or link type 100 takes precedence without needing a priority.
 */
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
    nextType({ dsap, ssap, control }): PacketType | undefined {
      const isUnnumbered = control === UNNUMBERED_INFORMATION;
      if (dsap === SNAP_SAP && ssap === SNAP_SAP && isUnnumbered) return SNAPPacket;
      // Numbered frames carry data if their lowest bit is 0.
      return dsap === IP_SAP && (isUnnumbered || (control & 1) === 0) ? etherTypes.lookup(IPV4) : undefined;
    },
  },
);

// ATM with the encapsulation of RFC 1483.
linkTypes.register(100, LLCPacket, OVERRIDABLE);
