import type { INet6Address } from '../../index.js';
import { definePacket, ipTypes, type PacketOf } from '../core/index.js';
import {
  bits,
  bytes,
  fieldMeasure,
  flag,
  inet6Address,
  list,
  uint8,
  uint16,
  uint32,
  vector,
} from '../parsers/index.js';
import { isFragment, typeInFragment } from './fragment.js';
import { NEXT_HEADER } from './ipv6.js';
import { PAD1 } from './ipv6-option-search.js';
import { routeOf } from './ipv6-route.js';
import { ipv6OptionTypes } from './options.js';
import { tlvOption } from './tlv-option.js';

/** The sizing of the part of an extension header that follows its first `fixed` bytes. */
const restAfter = (fixed: number) => ({ bytes: fieldMeasure('extraUnits', { unit: 8, plus: fixed - 8 }) });

const WITH_OPTIONS = {
  nextHeader: uint8,
  extraUnits: uint8,
  options: list(tlvOption(ipv6OptionTypes, { bare: [PAD1] }), restAfter(2), {
    padding: (length) => -(length + 2) & 7,
  }),
};

/** IPv6 hop-by-hop options (IP protocol 0). */
export type IPv6HopByHopPacket = PacketOf<typeof IPv6HopByHopPacket>;
/**
 * IPv6 hop-by-hop options (IP protocol 0). `extraUnits` counts the 8-byte units after the first. Finalizing
 * sets `nextHeader`.
 *
 * The header is padded at its end, but single options are not aligned, and `push` adds after the padding. To
 * align options, `assign` the whole list with padding options where they are needed.
 */
export const IPv6HopByHopPacket = definePacket('IPv6HopByHopPacket', WITH_OPTIONS, NEXT_HEADER);

/** IPv6 destination options (IP protocol 60). */
export type IPv6DestinationOptionsPacket = PacketOf<typeof IPv6DestinationOptionsPacket>;
/** IPv6 destination options (IP protocol 60). It works like {@link IPv6HopByHopPacket}. */
export const IPv6DestinationOptionsPacket = definePacket(
  'IPv6DestinationOptionsPacket',
  WITH_OPTIONS,
  NEXT_HEADER,
);

/** An IPv6 routing header (IP protocol 43). */
export type IPv6RoutingPacket = PacketOf<typeof IPv6RoutingPacket>;
/**
 * An IPv6 routing header (IP protocol 43). `addresses` reads everything after `typeData` as a raw list of
 * addresses, while `route` decodes it according to `routingType`. Finalizing sets `nextHeader`.
 */
export const IPv6RoutingPacket = definePacket(
  'IPv6RoutingPacket',
  {
    nextHeader: uint8,
    extraUnits: uint8,
    routingType: uint8,
    segmentsLeft: uint8,
    typeData: uint32,
    addresses: vector(inet6Address, restAfter(8)),
  },
  {
    ...NEXT_HEADER,
    methods: {
      /**
       * The addresses in the order of travel, for routing types 0, 2, 3 and 4. Type 3 needs an enclosing IPv6
       * layer.
       */
      get route(): INet6Address[] | undefined {
        return routeOf(this);
      },
    },
  },
);

/** An IPv6 fragment header (IP protocol 44). */
export type IPv6FragmentPacket = PacketOf<typeof IPv6FragmentPacket>;
/**
 * An IPv6 fragment header (IP protocol 44). `fragmentOffset` counts units of 8 bytes. Finalizing sets
 * `nextHeader`.
 */
export const IPv6FragmentPacket = definePacket(
  'IPv6FragmentPacket',
  {
    nextHeader: uint8,
    reserved1: uint8,
    fragmentOffset: bits(13),
    reserved2: bits(2),
    moreFragments: flag(),
    identification: uint32,
  },
  {
    ...NEXT_HEADER,
    nextType: ({ fragmentOffset, nextHeader }) => typeInFragment(fragmentOffset, nextHeader),
    isPayloadPartial: isFragment,
  },
);

/** An IPsec authentication header (RFC 4302), which is IP protocol 51. */
export type AuthenticationHeaderPacket = PacketOf<typeof AuthenticationHeaderPacket>;
/**
 * An IPsec authentication header (RFC 4302), which is IP protocol 51. Finalizing sets `nextHeader`.
 * `integrityCheck` is neither computed nor checked.
 */
export const AuthenticationHeaderPacket = definePacket(
  'AuthenticationHeaderPacket',
  {
    nextHeader: uint8,
    extraWords: uint8.default(1),
    reserved: uint16,
    spi: uint32,
    sequenceNumber: uint32,
    integrityCheck: bytes({ bytes: fieldMeasure('extraWords', { unit: 4, plus: 4 }) }),
  },
  NEXT_HEADER,
);

ipTypes.register(0, IPv6HopByHopPacket);
ipTypes.register(43, IPv6RoutingPacket);
ipTypes.register(44, IPv6FragmentPacket);
ipTypes.register(51, AuthenticationHeaderPacket);
ipTypes.register(60, IPv6DestinationOptionsPacket);
