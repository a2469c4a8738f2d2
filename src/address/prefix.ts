import { AddressError } from './address-error.js';
import type { INetAddress } from './inet-address.js';
import { INet4Address } from './inet4-address.js';
import { parseINet4 } from './inet4-text.js';
import { INet6Address } from './inet6-address.js';
import { parseINet6 } from './inet6-text.js';
import { parseDecimal, requireInteger, requireText } from './input.js';

/** The parts of a network. */
export interface Prefix<Address extends INetAddress = INetAddress> {
  readonly address: Address;
  readonly prefixLength: number;
}

/** All that differs between the networks of the two families. */
interface Family<Address extends INetAddress = INetAddress> {
  readonly network: string;
  readonly bits: number;
  readonly allOnes: Address;
  /** Reads `text`. Errors quote `input`, of which `text` is a part. */
  parse(text: string, input: string): Address;
  fromBytes(bytes: Uint8Array): Address;
  /** Clears the bits past the prefix. */
  mask(address: Address, prefixLength: number): Address;
}

export const IPV4: Family<INet4Address> = {
  network: 'an IPv4 network',
  bits: 32,
  allOnes: INet4Address.BROADCAST,
  parse: (text, input) => INet4Address.fromNumber(parseINet4(text, input)),
  fromBytes: INet4Address.fromBytes,
  mask: (address, prefixLength) =>
    INet4Address.fromNumber(address.toNumber() - (address.toNumber() % 2 ** (32 - prefixLength))),
};

export const IPV6: Family<INet6Address> = {
  network: 'an IPv6 network',
  bits: 128,
  allOnes: INet6Address.fromBytes(new Uint8Array(16).fill(0xff)),
  parse: (text, input) => INet6Address.fromBytes(parseINet6(text, input)),
  fromBytes: INet6Address.fromBytes,
  mask(address, prefixLength) {
    const bytes = address.toBytes();
    const whole = prefixLength >>> 3;
    if (whole < 16) bytes[whole] = (bytes[whole] ?? 0) & (0xff00 >>> (prefixLength & 7));
    return INet6Address.fromBytes(bytes.fill(0, whole + 1));
  },
};

export function familyOf<Address extends INetAddress>(address: Address): Family<Address> {
  return (address instanceof INet4Address ? IPV4 : IPV6) as Family as Family<Address>;
}

export function checkPrefixLength(address: INetAddress, prefixLength: number): number {
  return requireInteger(prefixLength, familyOf(address).bits, 'the prefix length');
}

/** The first address of the network of this length that holds `address`. */
export function firstAddress<Address extends INetAddress>(address: Address, prefixLength: number): Address {
  return familyOf(address).mask(address, checkPrefixLength(address, prefixLength));
}

/** Reads `address/length`. */
export function parsePrefix<Address extends INetAddress>(
  family: Family<Address>,
  input: string,
): Prefix<Address> {
  const text = requireText(input, family.network).trim();
  const slash = text.indexOf('/');
  if (slash < 0) throw new AddressError(input, 'a network needs "/" and a prefix length');
  const prefixLength = parseDecimal(text.slice(slash + 1), family.bits, 'the prefix length', input);
  return refuseHostBits({ address: family.parse(text.slice(0, slash), input), prefixLength }, input);
}

/**
 * Reads an address or a network of either family. An address counts as a network with a full-length prefix.
 */
export function parseEitherPrefix(input: string): Prefix {
  const family: Family = requireText(input, 'an IP address or network').includes(':') ? IPV6 : IPV4;
  if (input.includes('/')) return parsePrefix(family, input);
  return { address: family.parse(input.trim(), input), prefixLength: family.bits };
}

export function refuseHostBits<Checked extends Prefix>(prefix: Checked, input?: string): Checked {
  const { address, prefixLength } = prefix;
  const first = firstAddress(address, prefixLength);
  if (first.equals(address)) return prefix;
  throw new AddressError(
    input ?? `${address}/${prefixLength}`,
    `it has bits set past the prefix; the network that holds it is ${first}/${prefixLength}`,
  );
}
