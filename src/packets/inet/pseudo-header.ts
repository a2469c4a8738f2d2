import type { INet6Address } from '../../index.js';
import type { Packet } from '../core/index.js';
import { internetChecksum, sumWords } from './internet-checksum.js';
import { IPv4Packet } from './ipv4.js';
import { IPv6Packet } from './ipv6.js';
import { IPv6DestinationOptionsPacket, IPv6RoutingPacket } from './ipv6-extensions.js';
import { findOption, HOME_ADDRESS } from './ipv6-option-search.js';

/** The final destination in a routing header, if hops remain. Checksums cover it instead of the next hop. */
function routedDestination(routing: IPv6RoutingPacket): INet6Address | undefined {
  return routing.segmentsLeft === 0 ? undefined : routing.route?.at(-1);
}

/** The nearest IP layer around a packet, if that is IPv6. */
export function enclosingIPv6(packet: Packet): IPv6Packet | undefined {
  for (let outer = packet.prev(); outer !== undefined && !outer.is(IPv4Packet); outer = outer.prev())
    if (outer.is(IPv6Packet)) return outer;
  return undefined;
}

/**
 * Sums the pseudo-header of the nearest IP layer around `packet`, or returns `undefined` if there is none.
 * Pass the result to {@link internetChecksum}. As for UDP, TCP and ICMPv6, the sum covers the final
 * destination of a source route, and a Mobile IPv6 home address in place of the source.
 */
export function pseudoHeaderSum(packet: Packet, protocol: number, length: number): number | undefined {
  let routed: INet6Address | undefined;
  // A mobile node away from home computes its checksums with its home address (RFC 6275).
  let home: Uint8Array | undefined;
  for (let outer = packet.prev(); outer !== undefined; outer = outer.prev()) {
    if (outer.is(IPv6RoutingPacket)) routed ??= routedDestination(outer);
    if (outer.is(IPv6DestinationOptionsPacket))
      home ??= findOption(outer.cursor, HOME_ADDRESS, 16)?.bytes(16);
    if (outer.is(IPv4Packet))
      return sumWords(outer.source.toBytes(), sumWords(outer.finalDestination.toBytes(), protocol + length));
    if (outer.is(IPv6Packet)) {
      return sumWords(
        home ?? outer.source.toBytes(),
        sumWords((routed ?? outer.destination).toBytes(), protocol + length),
      );
    }
  }
  return undefined;
}

/** The checksum over `data` and the pseudo-header, or `undefined` outside IP. */
export function transportChecksum(packet: Packet, protocol: number, data: Uint8Array): number | undefined {
  const initial = pseudoHeaderSum(packet, protocol, data.length);
  return initial === undefined ? undefined : internetChecksum(data, initial);
}
