// What each word of a filter means, as tcpdump takes it.

import { all, any, between, type Condition, equals, type Load, load, masked, not } from './conditions.js';
import { ARP, IPV4, IPV6, type LinkLayer, RARP } from './link-layers.js';

export const ETHER_TYPES = { ip: IPV4, ip6: IPV6, arp: ARP, rarp: RARP };
export const IP_PROTOCOLS = { icmp: 1, igmp: 2, tcp: 6, udp: 17, icmp6: 58, sctp: 132 };
export type Network = keyof typeof ETHER_TYPES;
export type Transport = keyof typeof IP_PROTOCOLS;
export type Direction = 'src' | 'dst' | 'either' | 'both';

const IPV6_FRAGMENT = 44;
const IPV6_HEADER_BYTES = 40;
/** Where each network layer has its source and its destination. */
const ADDRESSES_AT = { ip: [12, 16], ip6: [8, 24], arp: [14, 24], rarp: [14, 24] } as const;

export const isNetwork = (word: string): word is Network => Object.hasOwn(ETHER_TYPES, word);

function directed(
  direction: Direction,
  [source, destination]: readonly [number, number],
  test: (at: number) => Condition,
): Condition {
  if (direction === 'src' || direction === 'dst') return test(direction === 'src' ? source : destination);
  return (direction === 'both' ? all : any)(test(source), test(destination));
}

export function overIPv4(link: LinkLayer, protocol: number): Condition {
  return all(link.carries(IPV4), equals(load(1, link.payload + 9), protocol));
}

/**
 * Tests the IPv6 next header. As in tcpdump, the only extension header that it skips is a fragment header.
 */
export function overIPv6(link: LinkLayer, protocol: number): Condition {
  const [next, afterFragment] = [load(1, link.payload + 6), load(1, link.payload + IPV6_HEADER_BYTES)];
  return all(
    link.carries(IPV6),
    any(equals(next, protocol), all(equals(next, IPV6_FRAGMENT), equals(afterFragment, protocol))),
  );
}

export function isProtocol(link: LinkLayer, name: Network | Transport): Condition {
  if (isNetwork(name)) return link.carries(ETHER_TYPES[name]);
  const [v4, v6] = [overIPv4(link, IP_PROTOCOLS[name]), overIPv6(link, IP_PROTOCOLS[name])];
  return name === 'icmp6' ? v6 : name === 'icmp' || name === 'igmp' ? v4 : any(v4, v6);
}

/** Where a transport header starts over one IP version, and what must hold for it to be there. */
function transportHeader(
  link: LinkLayer,
  protocols: number[],
  version: 4 | 6,
): { present: Condition; at: Omit<Load, 'kind' | 'size'> } {
  const { payload } = link;
  if (version === 6)
    return {
      present: all(link.carries(IPV6), equals(load(1, payload + 6), ...protocols)),
      at: { offset: payload + IPV6_HEADER_BYTES },
    };
  const isFirstFragment = equals(masked(load(2, payload + 6), 0x1fff), 0);
  return {
    present: all(link.carries(IPV4), equals(load(1, payload + 9), ...protocols), isFirstFragment),
    at: { offset: payload, pastIPv4: true },
  };
}

/**
 * Locates a header for a byte test such as `tcp[13]`. As in tcpdump, TCP, UDP and SCTP match only over IPv4.
 */
export function headerOf(
  link: LinkLayer,
  name: Network | Transport | 'ether',
): ReturnType<typeof transportHeader> {
  if (name === 'ether') return { present: true, at: { offset: 0 } };
  if (isNetwork(name)) return { present: isProtocol(link, name), at: { offset: link.payload } };
  return transportHeader(link, [IP_PROTOCOLS[name]], name === 'icmp6' ? 6 : 4);
}

export function hasPort(
  link: LinkLayer,
  transports: Transport[],
  direction: Direction,
  low: number,
  high: number,
): Condition {
  const protocols = transports.map((name) => IP_PROTOCOLS[name]);
  const over = (version: 4 | 6): Condition => {
    const { present, at } = transportHeader(link, protocols, version);
    const port = (number: number): Load => ({
      kind: 'load',
      size: 2,
      ...at,
      index: { kind: 'constant', number },
    });
    return all(
      present,
      directed(direction, [0, 2], (index) => between(port(index), low, high)),
    );
  };
  return any(over(4), over(6));
}

/** Whether the bytes at `offset` are those of `address`, where `mask` has bits. */
function hasBytes(offset: number, address: Uint8Array, mask: Uint8Array): Condition {
  const parts: Condition[] = [];
  for (let at = 0; at < address.length; at += 4) {
    const size = address.length - at < 4 ? 2 : 4;
    const [wanted = 0, bits = 0] = [address, mask].map((bytes) => Buffer.from(bytes).readUIntBE(at, size));
    if (bits !== 0)
      parts.push(equals(masked(load(size, offset + at), size === 2 ? bits | ~0xffff : bits), wanted));
  }
  return all(...parts);
}

export function hasAddress(
  link: LinkLayer,
  networks: Network[],
  direction: Direction,
  address: Uint8Array,
  mask: Uint8Array,
): Condition {
  const over = (name: Network): Condition =>
    all(
      isProtocol(link, name),
      directed(direction, ADDRESSES_AT[name], (at) => hasBytes(link.payload + at, address, mask)),
    );
  return any(...networks.map(over));
}

export function hasMAC(direction: Direction, address: Uint8Array): Condition {
  return directed(direction, [6, 0], (at) => hasBytes(at, address, new Uint8Array(6).fill(0xff)));
}

export function isMulticast(link: LinkLayer, name: 'ether' | 'ip' | 'ip6'): Condition {
  if (name === 'ether') return not(equals(masked(load(1, 0), 1), 0));
  const first = load(1, link.payload + ADDRESSES_AT[name][1]);
  return all(isProtocol(link, name), name === 'ip' ? between(first, 224, 255) : equals(first, 0xff));
}

export function hasVlanTag(link: LinkLayer, id: number | undefined): Condition {
  const tagged = any(...[0x8100, 0x88a8, 0x9100].map(link.carries));
  return id === undefined ? tagged : all(tagged, equals(masked(load(2, link.payload), 0xfff), id));
}
