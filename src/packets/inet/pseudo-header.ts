import type { INet6Address } from '../../index.js';
import type { Packet } from '../core/index.js';
import { internetChecksum, sumWords } from './internet-checksum.js';
import { IPv4Packet } from './ipv4.js';
import { IPv6Packet } from './ipv6.js';
import { IPv6RoutingPacket } from './ipv6-extensions.js';

const SEGMENT_ROUTING = 4;

/** The checksum covers where a packet is finally going, which a route keeps apart from its next hop. */
function routedDestination(routing: IPv6RoutingPacket): INet6Address | undefined {
  if (routing.segmentsLeft === 0 || ![0, 2, SEGMENT_ROUTING].includes(routing.routingType)) return undefined;
  return routing.addresses.at(routing.routingType === SEGMENT_ROUTING ? 0 : -1);
}

/** The sum of the nearest enclosing IP layer's pseudo-header, for `internetChecksum`, if there is such a layer. */
export function pseudoHeaderSum(packet: Packet, protocol: number, length: number): number | undefined {
  let routed: INet6Address | undefined;
  for (let outer = packet.prev(); outer !== undefined; outer = outer.prev()) {
    if (outer.is(IPv6RoutingPacket)) routed ??= routedDestination(outer);
    if (outer.is(IPv4Packet))
      return sumWords(outer.source.toBytes(), sumWords(outer.finalDestination.toBytes(), protocol + length));
    if (outer.is(IPv6Packet)) {
      return sumWords(
        outer.source.toBytes(),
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
