import { definePacket, type PacketOf, type PacketType, Registry } from '../core/index.js';
import { EthernetPacket, IPv4Packet, IPv6Packet } from '../inet/index.js';
import { hex8 } from '../parsers/hex.js';
import { uint8, uint16, uint24 } from '../parsers/index.js';
import { MPLSPacket } from './mpls.js';

const HAS_VNI = 0x08;
const HAS_NEXT_PROTOCOL = 0x04;

/** A VXLAN header (RFC 7348), on UDP port 4789. */
export type VXLANPacket = PacketOf<typeof VXLANPacket>;
/** A VXLAN header (RFC 7348), on UDP port 4789. Ethernet follows. */
export const VXLANPacket = definePacket(
  'VXLANPacket',
  { flags: hex8.default(HAS_VNI), reserved1: uint8, groupPolicy: uint16, vni: uint24, reserved2: uint8 },
  { nextType: (): PacketType => EthernetPacket },
);

const nextProtocols = new Registry('VXLAN-GPE');
nextProtocols.register(1, IPv4Packet);
nextProtocols.register(2, IPv6Packet);
nextProtocols.register(3, EthernetPacket);
nextProtocols.register(5, MPLSPacket);

/** A header of VXLAN's Generic Protocol Extension, on UDP port 4790. */
export type VXLANGPEPacket = PacketOf<typeof VXLANGPEPacket>;
/**
 * A header of VXLAN's Generic Protocol Extension, on UDP port 4790. `nextProtocol` selects IPv4, IPv6,
 * Ethernet or MPLS, and finalizing sets it.
 */
export const VXLANGPEPacket = definePacket(
  'VXLANGPEPacket',
  {
    flags: hex8.default(HAS_VNI | HAS_NEXT_PROTOCOL),
    reserved1: uint16,
    nextProtocol: uint8,
    vni: uint24,
    reserved2: uint8,
  },
  {
    nextKey: { registry: nextProtocols, field: 'nextProtocol' },
    nextType: ({ flags, nextProtocol }): PacketType | undefined =>
      nextProtocol === 0 && !(flags & HAS_NEXT_PROTOCOL)
        ? EthernetPacket
        : nextProtocols.lookup(nextProtocol),
  },
);
