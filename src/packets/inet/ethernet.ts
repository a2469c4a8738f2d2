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
import { YIELDING } from './added-keys.js';
import { JUMBO_LLC, LLCPacket } from './llc.js';

const MAX_LENGTH = 1500;
export const MIN_ETHER_TYPE = 1536;

type Typed = Packet & { type: number };

/** What follows a field that holds an EtherType or a length. */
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

/** An Ethernet frame without its frame check sequence. `type` is an EtherType, or up to 1500 a length. */
export type EthernetPacket = PacketOf<typeof EthernetPacket>;
/** An Ethernet frame without its frame check sequence. `type` is an EtherType, or up to 1500 a length. */
export const EthernetPacket = definePacket(
  'EthernetPacket',
  { destination: macAddress, source: macAddress, type: hex16 },
  TYPE_OR_LENGTH,
);

/** An IEEE 802.1Q tag, or a service tag. */
export type VLANPacket = PacketOf<typeof VLANPacket>;
/** An IEEE 802.1Q tag, or a service tag. */
export const VLANPacket = definePacket(
  'VLANPacket',
  { priority: bits(3), cfi: flag(), vlanId: bits(12), type: hex16 },
  TYPE_OR_LENGTH,
);

linkTypes.register(1, EthernetPacket);
etherTypes.register(0x6558, EthernetPacket);
etherTypes.register(0x8100, VLANPacket);
etherTypes.register(0x88a8, VLANPacket);
etherTypes.register(0x9100, VLANPacket, YIELDING);
ipTypes.register(143, EthernetPacket, YIELDING);
