import { outOfRange } from '../../common/arguments.js';
import {
  definePacket,
  etherTypes,
  ipTypes,
  linkTypes,
  type Packet,
  type PacketOf,
  type PacketType,
} from '../core/index.js';
import { hex16 } from '../parsers/hex.js';
import { bits, flag, macAddress } from '../parsers/index.js';
import { OVERRIDABLE } from './added-keys.js';
import { JUMBO_LLC, LLCPacket } from './llc.js';

const MAX_LENGTH = 1500;
export const MIN_ETHER_TYPE = 1536;

type Typed = Packet & { type: number };

/** The hooks that Ethernet and VLAN share, because their `type` holds either an EtherType or a length. */
const TYPE_OR_LENGTH = {
  nextKey: { registry: etherTypes, field: 'type' },
  payloadSize: ({ type }: Typed) => (type <= MAX_LENGTH ? type : undefined),
  nextType({ type }: Typed): PacketType | undefined {
    if (type >= MIN_ETHER_TYPE)
      return etherTypes.lookup(type) ?? (type === JUMBO_LLC ? LLCPacket : undefined);
    return type <= MAX_LENGTH ? LLCPacket : undefined;
  },
  finalize(packet: Typed): void {
    if (!packet.next()?.is(LLCPacket) || packet.type === JUMBO_LLC) return;
    const { length } = packet.payload;
    if (length > MAX_LENGTH)
      throw outOfRange('payload.length', `at most ${MAX_LENGTH} in an LLC frame`, length);
    packet.type = length;
  },
} as const;

/** An Ethernet frame without its frame check sequence. */
export type EthernetPacket = PacketOf<typeof EthernetPacket>;
/**
 * An Ethernet frame without its frame check sequence. `type` is an EtherType, or up to 1500 the length of an
 * LLC payload, and finalizing sets it.
 *
 * It is link type 1, EtherType 0x6558, IP protocol 143 and GRE type 0x6400. A type that you register for IP
 * protocol 143 takes precedence without needing a priority.
 */
export const EthernetPacket = definePacket(
  'EthernetPacket',
  { destination: macAddress, source: macAddress, type: hex16 },
  TYPE_OR_LENGTH,
);

/** An IEEE 802.1Q VLAN tag or service tag (EtherTypes 0x8100, 0x88a8 and 0x9100). */
export type VLANPacket = PacketOf<typeof VLANPacket>;
/**
 * An IEEE 802.1Q VLAN tag or service tag (EtherTypes 0x8100, 0x88a8 and 0x9100). `type` works as in
 * {@link EthernetPacket}. A type that you register for 0x9100 takes precedence without needing a priority.
 */
export const VLANPacket = definePacket(
  'VLANPacket',
  { priority: bits(3), cfi: flag(), vlanId: bits(12), type: hex16 },
  TYPE_OR_LENGTH,
);

linkTypes.register(1, EthernetPacket);
etherTypes.register(0x6558, EthernetPacket);
etherTypes.register(0x8100, VLANPacket);
etherTypes.register(0x88a8, VLANPacket);
etherTypes.register(0x9100, VLANPacket, OVERRIDABLE);
ipTypes.register(143, EthernetPacket, OVERRIDABLE);
