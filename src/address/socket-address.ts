import { AddressValue } from './address-value.js';

/** The address of a socket. For a family of your own, supply `family`, `toString()` and `toBytes()`. */
export abstract class SocketAddress extends AddressValue {
  /** Names the kind of address, such as `'inet4'`. */
  abstract readonly family: string;

  /** The Linux `struct sockaddr_*` in a new array, with the family in host byte order. */
  abstract override toBytes(): Uint8Array;

  /** Whether `other` has the same family and bytes, or is this address's text. */
  equals(other: unknown): boolean {
    if (typeof other === 'string') return other === this.toString();
    return (
      other instanceof SocketAddress &&
      other.family === this.family &&
      Buffer.compare(other.toBytes(), this.toBytes()) === 0
    );
  }
}

/**
 * The static side of a socket address class, as an addressing policy names it in `Address`. Any subclass of
 * `SocketAddress` with static `parse` and `fromBytes` methods satisfies it.
 */
export interface SocketAddressType<A extends SocketAddress = SocketAddress> {
  /** What error messages call this kind. */
  readonly name: string;
  /** Reads text, or throws an `AddressError`. */
  parse(text: string): A;
  /** Reads a Linux `struct sockaddr_*`, or throws an `AddressError`. */
  fromBytes(bytes: Uint8Array): A;
  /** Whether `value` is an address of this kind. */
  [Symbol.hasInstance](value: unknown): boolean;
}
