import { AddressValue } from './address-value.js';
import { INetAddress } from './inet-address.js';
import { comparable } from './input.js';
import { startOfSubnet } from './numbering.js';
import {
  checkPrefixLength,
  familyOf,
  type Prefix,
  parseEitherPrefix,
  parsePrefix,
  refuseHostBits,
} from './prefix.js';

/** What the networks of both families have. */
export abstract class INetNetwork<Address extends INetAddress> extends AddressValue {
  /** The first address of the network. */
  readonly address: Address;
  /** The number of leading bits that its addresses share. */
  readonly prefixLength: number;
  #text: string | undefined;

  /** @internal */
  constructor(address: Address, prefixLength: number) {
    super();
    this.address = address;
    this.prefixLength = checkPrefixLength(address, prefixLength);
    refuseHostBits(this);
    Object.freeze(this);
  }

  /** The prefix as a mask: `255.255.255.0` for `/24`, `ffff:ffff::` for `/32`. */
  get netmask(): Address {
    const family = familyOf(this.address);
    return family.mask(family.allOnes, this.prefixLength);
  }

  /**
   * Whether an address, or a whole network, lies in this network. An address of the other family never does,
   * even if it is IPv4-mapped. Malformed text is an `AddressError`.
   */
  contains(other: INetAddress | INetNetwork<INetAddress> | string): boolean {
    const { address, prefixLength } = toPrefix(other);
    const family = familyOf(address);
    if (family !== familyOf<INetAddress>(this.address) || prefixLength < this.prefixLength) return false;
    return family.mask(address, this.prefixLength).equals(this.address);
  }

  /**
   * The address at `index`, where 0 is the network's own address. An index outside the network is an
   * `AddressError`.
   */
  host(index: number | bigint): Address {
    return startOfSubnet(this, familyOf(this.address).bits, index);
  }

  /** Whether `other` is this network, or text for it. */
  equals(other: unknown): boolean {
    const that = other instanceof INetNetwork ? other : typeof other === 'string' && this.#parseLike(other);
    return !!that && that.prefixLength === this.prefixLength && this.address.equals(that.address);
  }

  /** The bytes of the address, then one for the prefix length. */
  override toBytes(): Uint8Array {
    return Uint8Array.of(...this.address.toBytes(), this.prefixLength);
  }

  /** `address/length`. */
  override toString(): string {
    this.#text ??= `${this.address}/${this.prefixLength}`;
    return this.#text;
  }

  #parseLike(text: string): Prefix | undefined {
    return comparable(text, () => parsePrefix(familyOf(this.address), text)) as Prefix | undefined;
  }
}

function toPrefix(value: INetAddress | Prefix | string): Prefix {
  if (value instanceof INetNetwork) return value;
  if (value instanceof INetAddress) return { address: value, prefixLength: familyOf(value).bits };
  return parseEitherPrefix(value as string);
}
