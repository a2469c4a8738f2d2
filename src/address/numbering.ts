// Counting the addresses and subnets of a network.

import { AddressError } from './address-error.js';
import { toHex } from './bytes.js';
import type { INetAddress } from './inet-address.js';
import { describe } from './input.js';
import { familyOf, type Prefix } from './prefix.js';

/** How many subnets of this length the network has. */
export function countSubnets(network: Prefix, prefixLength: number): bigint {
  const { bits } = familyOf(network.address);
  if (Number.isInteger(prefixLength) && prefixLength >= network.prefixLength && prefixLength <= bits)
    return 1n << BigInt(prefixLength - network.prefixLength);
  throw new AddressError(
    describe(prefixLength),
    `the prefix length of a subnet of ${network} must be a whole number from ${network.prefixLength} to ${bits}`,
  );
}

/** Where the subnet with this index starts. A host is a subnet of the full length. */
export function startOfSubnet<Address extends INetAddress>(
  network: Prefix<Address>,
  prefixLength: number,
  index: number | bigint,
): Address {
  const count = countSubnets(network, prefixLength);
  // A number beyond the safe range has already been rounded, so it would select the wrong subnet.
  const exact = typeof index === 'bigint' || Number.isSafeInteger(index);
  if (!exact || index < 0 || index >= count) {
    const hint = count > Number.MAX_SAFE_INTEGER ? ', and a bigint from 2 ** 53 on' : '';
    throw new AddressError(
      describe(index),
      `the index in ${network} must be a whole number from 0 to ${count - 1n}${hint}`,
    );
  }
  const { bits, fromBytes } = familyOf(network.address);
  const start =
    BigInt(`0x${toHex(network.address.toBytes())}`) + (BigInt(index) << BigInt(bits - prefixLength));
  return fromBytes(Buffer.from(start.toString(16).padStart(bits / 4, '0'), 'hex'));
}

/** Makes each item only when it is asked for, since an IPv6 network can have more than any array holds. */
export function* numbered<Item>(count: bigint, make: (index: bigint) => Item): IterableIterator<Item> {
  for (let index = 0n; index < count; index++) yield make(index);
}
