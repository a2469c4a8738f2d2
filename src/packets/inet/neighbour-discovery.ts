import { bits, composite, flag, inet6Address, list, uint8, uint16, uint32 } from '../parsers/index.js';
import { ndOption } from './neighbour-options.js';

const options = list(ndOption, 'rest');

/** ICMPv6 type 133 (RFC 4861). */
export const ndRouterSolicitation = composite({ reserved: uint32, options });
/** ICMPv6 type 134. */
export const ndRouterAdvertisement = composite({
  hopLimit: uint8,
  managed: flag(),
  otherConfiguration: flag(),
  homeAgent: flag(),
  preference: bits(2),
  otherFlags: bits(3),
  routerLifetimeSeconds: uint16,
  reachableTimeMs: uint32,
  retransmitTimeMs: uint32,
  options,
});
/** ICMPv6 type 135. */
export const ndNeighbourSolicitation = composite({ reserved: uint32, target: inet6Address, options });
/** ICMPv6 type 136. */
export const ndNeighbourAdvertisement = composite({
  router: flag(),
  solicited: flag(),
  override: flag(),
  reserved: bits(29),
  target: inet6Address,
  options,
});
/** ICMPv6 type 137. */
export const ndRedirect = composite({
  reserved: uint32,
  target: inet6Address,
  destination: inet6Address,
  options,
});
