// Reads what follows words such as `src host` or `tcp port`.

import { AddressError, INet4Address, INet6Address, MACAddress } from '../../index.js';
import { any, type Condition } from './conditions.js';
import type { LinkLayer } from './link-layers.js';
import * as primitives from './primitives.js';
import { FilterError, type Scanner } from './scanner.js';

export const KINDS = ['host', 'net', 'port', 'portrange', 'proto'] as const;

/** The words before an address or a number. */
export interface Qualifiers {
  readonly protocol: primitives.Network | primitives.Transport | 'ether' | undefined;
  readonly direction: primitives.Direction;
  readonly kind: (typeof KINDS)[number];
}

/** The protocols that each kind of identifier goes with. */
export const PROTOCOLS_OF: Readonly<Record<Qualifiers['kind'], readonly Qualifiers['protocol'][]>> = {
  host: [undefined, 'ether', 'ip', 'ip6', 'arp', 'rarp'],
  net: [undefined, 'ip', 'ip6', 'arp', 'rarp'],
  port: [undefined, 'tcp', 'udp', 'sctp'],
  portrange: [undefined, 'tcp', 'udp', 'sctp'],
  proto: [undefined, 'ether', 'ip', 'ip6'],
};

/** Below this, the field holds a length. */
const LEAST_ETHER_TYPE = 1501;

function readAddress(
  scanner: Scanner,
  what: string,
  parse: (text: string) => { toBytes(): Uint8Array },
): Uint8Array {
  const { position } = scanner;
  try {
    return parse(scanner.expect(/[\w.:-]+/y, what)).toBytes();
  } catch (error) {
    if (!(error instanceof AddressError)) throw error;
    scanner.position = position;
    return scanner.unexpected(what);
  }
}

function prefixMask(bits: number, bytes: number): Uint8Array {
  return Uint8Array.from(
    { length: bytes },
    (_, index) => 0xff00 >> Math.min(8, Math.max(0, bits - 8 * index)),
  );
}

function readNetworkAddress(
  scanner: Scanner,
  link: LinkLayer,
  { protocol, direction, kind }: Qualifiers,
): Condition {
  const { position } = scanner;
  const isNet = kind === 'net';
  let bits = 0;
  const address = readAddress(scanner, 'an IP address in digits', (text) => {
    // `net 10.1` is 10.1.0.0/16.
    const parts = text.split('.');
    bits = text.includes(':') ? 128 : 8 * parts.length;
    if (bits === 128) return INet6Address.parse(text);
    return INet4Address.parse(isNet && bits < 32 ? [...parts, 0, 0, 0].slice(0, 4).join('.') : text);
  });
  const isIPv6 = address.length === 16;
  if (protocol !== undefined && isIPv6 !== (protocol === 'ip6'))
    throw new FilterError(`"${protocol}" has no IPv${isIPv6 ? 6 : 4} addresses`, position);
  if (isNet && scanner.take(/\//y)) bits = scanner.number('a prefix length', 8 * address.length);
  const hasMask = isNet && !isIPv6 && scanner.word('mask') !== undefined;
  const mask = hasMask
    ? readAddress(scanner, 'a mask such as 255.0.0.0', (text) => INet4Address.parse(text))
    : prefixMask(bits, address.length);
  if (address.some((byte, index) => byte & ~(mask[index] as number)))
    throw new FilterError('the network has bits set outside its mask', position);
  const networks: primitives.Network[] = isIPv6
    ? ['ip6']
    : protocol
      ? [protocol as primitives.Network]
      : ['ip', 'arp', 'rarp'];
  return primitives.hasAddress(link, networks, direction, address, mask);
}

function readPorts(scanner: Scanner, link: LinkLayer, { protocol, direction, kind }: Qualifiers): Condition {
  const first = scanner.number('a port number', 65_535);
  const last = kind === 'portrange' && scanner.take(/-/y) ? scanner.number('a port number', 65_535) : first;
  const transports: primitives.Transport[] = protocol
    ? [protocol as primitives.Transport]
    : ['tcp', 'udp', 'sctp'];
  return primitives.hasPort(link, transports, direction, Math.min(first, last), Math.max(first, last));
}

function readProtocolNumber(scanner: Scanner, link: LinkLayer, { protocol }: Qualifiers): Condition {
  const { position } = scanner;
  const isEther = protocol === 'ether';
  const names: Record<string, number> = isEther ? primitives.ETHER_TYPES : primitives.IP_PROTOCOLS;
  scanner.take(/\\(?=[a-z])/y);
  const number =
    names[scanner.word(...Object.keys(names)) ?? ''] ??
    scanner.number('a protocol number', isEther ? 0xffff : 0xff);
  if (isEther && number < LEAST_ETHER_TYPE)
    throw new FilterError(`an EtherType is ${LEAST_ETHER_TYPE} at least`, position);
  if (isEther) return link.carries(number);
  return any(
    protocol !== 'ip6' && primitives.overIPv4(link, number),
    protocol !== 'ip' && primitives.overIPv6(link, number),
  );
}

export function readIdentifier(scanner: Scanner, link: LinkLayer, qualifiers: Qualifiers): Condition {
  const { protocol, direction, kind } = qualifiers;
  if (kind === 'proto') return readProtocolNumber(scanner, link, qualifiers);
  if (kind === 'port' || kind === 'portrange') return readPorts(scanner, link, qualifiers);
  if (protocol !== 'ether') return readNetworkAddress(scanner, link, qualifiers);
  // tcpdump also takes bytes of one digit.
  const padded = (text: string): string => text.replace(/(?<=^|:)\w(?=:|$)/g, '0$&');
  return primitives.hasMAC(
    direction,
    readAddress(scanner, 'a MAC address', (text) => MACAddress.parse(padded(text))),
  );
}
