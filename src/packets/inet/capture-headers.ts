import {
  definePacket,
  etherTypes,
  linkTypes,
  type Packet,
  type PacketOf,
  type PacketType,
} from '../core/index.js';
import { hex16 } from '../parsers/hex.js';
import { bytes, uint8, uint16, uint32, uint32le } from '../parsers/index.js';
import { WithAliases } from './added-keys.js';
import { EthernetPacket, MIN_ETHER_TYPE } from './ethernet.js';
import { ipTypeAt } from './ip-version.js';
import { IPv4Packet } from './ipv4.js';
import { IPv6Packet } from './ipv6.js';
import { JUMBO_LLC, LLCPacket } from './llc.js';

/** `ETH_P_ALL` and `ETH_P_802_2`. The other numbers below 1536 name no protocol that we know. */
const COOKED_ETHERNET = 3;
const COOKED_LLC = 4;
/** On this kind of device, `type` is a netlink family. */
const ARPHRD_NETLINK = 824;
const AF_INET = 2;
/** `AF_INET6` on NetBSD and OpenBSD, FreeBSD, and Darwin. */
const AF_INET6 = [24, 28, 30];

type Cooked = Packet & { type: number; hardwareType: number };

const cookedTypes = new WithAliases(etherTypes, {
  [COOKED_ETHERNET]: EthernetPacket,
  [JUMBO_LLC]: LLCPacket,
});

const COOKED = {
  nextKey: { registry: cookedTypes, field: 'type' },
  nextType({ type, hardwareType }: Cooked): PacketType | undefined {
    if (hardwareType === ARPHRD_NETLINK) return etherTypes.lookup(type);
    return type === COOKED_LLC ? LLCPacket : cookedTypes.lookup(type);
  },
  finalize(packet: Cooked): void {
    if (packet.next()?.is(LLCPacket) && packet.type !== JUMBO_LLC) packet.type = COOKED_LLC;
  },
} as const;

/** The header of a Linux cooked capture (link type 113). */
export type SLLPacket = PacketOf<typeof SLLPacket>;
/**
 * The header of a Linux cooked capture (link type 113). `direction` is the kernel's packet type. `type` is an
 * EtherType, or 3 for Ethernet or 4 for LLC, and finalizing sets it.
 */
export const SLLPacket = definePacket(
  'SLLPacket',
  {
    direction: uint16,
    hardwareType: uint16.default(1),
    addressLength: uint16,
    address: bytes(8),
    type: hex16,
  },
  COOKED,
);

/** The header of a Linux cooked capture, version 2 (link type 276). */
export type SLL2Packet = PacketOf<typeof SLL2Packet>;
/**
 * The header of a Linux cooked capture, version 2 (link type 276). It has the fields of {@link SLLPacket},
 * and `interfaceIndex`.
 */
export const SLL2Packet = definePacket(
  'SLL2Packet',
  {
    type: hex16,
    reserved: uint16,
    interfaceIndex: uint32,
    hardwareType: uint16.default(1),
    direction: uint8,
    addressLength: uint8,
    address: bytes(8),
  },
  COOKED,
);

/** Extracts the address family from a word of unknown byte order, relying on families being small numbers. */
function familyIn(word: number): number {
  const half = word > 0xffff ? (word >>> 24) | ((word >>> 8) & 0xff00) : word;
  return (half & 0xff) === 0 && half < MIN_ETHER_TYPE ? half >>> 8 : half;
}

const family = uint32le.map(familyIn, (value: number) => value);

/** Some systems put an EtherType in place of the family. */
function typeOfFamily(family: number): PacketType | undefined {
  if (family >= MIN_ETHER_TYPE) return cookedTypes.lookup(family);
  return family === AF_INET ? IPv4Packet : AF_INET6.includes(family) ? IPv6Packet : undefined;
}

/** The header of a BSD loopback capture (link types 0 and 108). */
export type LoopbackPacket = PacketOf<typeof LoopbackPacket>;
/**
 * The header of a BSD loopback capture (link types 0 and 108). `family` is an address family or an EtherType.
 * It is read in either byte order, and written little-endian. Finalizing sets it for IPv4 and IPv6.
 */
export const LoopbackPacket = definePacket(
  'LoopbackPacket',
  { family },
  {
    nextType: ({ family }) => typeOfFamily(family),
    finalize(packet) {
      const next = packet.next()?.packetType;
      if (next === typeOfFamily(packet.family)) return;
      if (next === IPv4Packet) packet.family = AF_INET;
      if (next === IPv6Packet) packet.family = AF_INET6[0] as number;
    },
  },
);

/** A layer without a header, whose next layer is IPv4 or IPv6 according to the version in its first byte. */
export type RawIPPacket = PacketOf<typeof RawIPPacket>;
/**
 * A layer without a header, whose next layer is IPv4 or IPv6 according to the version in its first byte. Use
 * it for what a TUN device delivers. It is link type 101, 12 and 14.
 */
export const RawIPPacket = definePacket('RawIPPacket', {}, { nextType: ({ cursor }) => ipTypeAt(cursor) });

linkTypes.register(0, LoopbackPacket);
linkTypes.register(108, LoopbackPacket);
// Some systems wrote their own number for raw IP into files.
for (const number of [101, 12, 14]) linkTypes.register(number, RawIPPacket);
linkTypes.register(113, SLLPacket);
linkTypes.register(276, SLL2Packet);
