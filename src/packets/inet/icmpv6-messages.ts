import { type AnyParser, Registry } from '../core/index.js';
import { composite, uint8, uint16, uint24, uint32 } from '../parsers/index.js';
import { mldQuery, mldv1Done, mldv1Report, mldv2Report } from './mld.js';
import {
  ndNeighbourAdvertisement,
  ndNeighbourSolicitation,
  ndRedirect,
  ndRouterAdvertisement,
  ndRouterSolicitation,
} from './neighbour-discovery.js';

const echo = { identifier: uint16, sequenceNumber: uint16 };

/** The built-in layouts of an ICMPv6 packet's `message`. */
export const ICMPv6Messages = {
  /** ICMPv6 type 1. `quoteUnits` counts 8 bytes, and is 0 unless extensions follow the quote (RFC 4884). */
  unreachable: composite({ quoteUnits: uint8, reserved: uint24 }),
  /** ICMPv6 type 2. */
  packetTooBig: composite({ mtu: uint32 }),
  /** ICMPv6 type 3. */
  timeExceeded: composite({ quoteUnits: uint8, reserved: uint24 }),
  /** ICMPv6 type 4. */
  parameterProblem: composite({ pointer: uint32 }),
  /** ICMPv6 type 128. The data to echo is the payload. */
  echoRequest: composite(echo),
  /** ICMPv6 type 129. The echoed data is the payload. */
  echoReply: composite(echo),
  /**
   * ICMPv6 type 130. `version2` is an optional field: it is present in a new query, and absent in version 1.
   */
  mldQuery,
  /** ICMPv6 type 131. */
  mldv1Report,
  /** ICMPv6 type 132. */
  mldv1Done,
  /** ICMPv6 type 133. */
  routerSolicitation: ndRouterSolicitation,
  /** ICMPv6 type 134. */
  routerAdvertisement: ndRouterAdvertisement,
  /** ICMPv6 type 135. */
  neighbourSolicitation: ndNeighbourSolicitation,
  /** ICMPv6 type 136. */
  neighbourAdvertisement: ndNeighbourAdvertisement,
  /** ICMPv6 type 137. */
  redirect: ndRedirect,
  /** ICMPv6 type 143. */
  mldv2Report,
  /** Any type that is not registered. */
  other: composite({ restOfHeader: uint32 }),
} as const;

/** The layout of `ICMPv6Packet`'s `message` for each type. */
export const icmpv6Types: Registry<AnyParser> = new Registry('icmpv6Types');

icmpv6Types.register(1, ICMPv6Messages.unreachable);
icmpv6Types.register(2, ICMPv6Messages.packetTooBig);
icmpv6Types.register(3, ICMPv6Messages.timeExceeded);
icmpv6Types.register(4, ICMPv6Messages.parameterProblem);
icmpv6Types.register(128, ICMPv6Messages.echoRequest);
icmpv6Types.register(129, ICMPv6Messages.echoReply);
icmpv6Types.register(130, ICMPv6Messages.mldQuery);
icmpv6Types.register(131, ICMPv6Messages.mldv1Report);
icmpv6Types.register(132, ICMPv6Messages.mldv1Done);
icmpv6Types.register(133, ICMPv6Messages.routerSolicitation);
icmpv6Types.register(134, ICMPv6Messages.routerAdvertisement);
icmpv6Types.register(135, ICMPv6Messages.neighbourSolicitation);
icmpv6Types.register(136, ICMPv6Messages.neighbourAdvertisement);
icmpv6Types.register(137, ICMPv6Messages.redirect);
icmpv6Types.register(143, ICMPv6Messages.mldv2Report);
