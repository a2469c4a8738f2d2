import { locate } from './bytes.js';
import { INetNetwork } from './inet-network.js';
import { INet4Address } from './inet4-address.js';
import { countSubnets, numbered, startOfSubnet } from './numbering.js';
import { firstAddress, IPV4, parsePrefix } from './prefix.js';

/**
 * An IPv4 network, such as `192.0.2.0/24`. Bits set past the prefix are an `AddressError`, since a
 * mistyped length would otherwise widen the network in silence. `containing` clears them instead.
 */
export class INet4Network extends INetNetwork<INet4Address> {
  /** The network that starts at `address`. */
  constructor(address: INet4Address | string, prefixLength: number) {
    super(INet4Address.from(address), prefixLength);
  }

  /** The network of the given length that holds `address`. */
  static containing(address: INet4Address | string, prefixLength: number): INet4Network {
    return new INet4Network(firstAddress(INet4Address.from(address), prefixLength), prefixLength);
  }

  /** Reads `address/length`. Anything else is an `AddressError`. */
  static parse(text: string): INet4Network {
    const { address, prefixLength } = parsePrefix(IPV4, text);
    return new INet4Network(address, prefixLength);
  }

  /** Parses text, and returns a network unchanged. */
  static from(value: INet4Network | string): INet4Network {
    return value instanceof INet4Network ? value : INet4Network.parse(value);
  }

  /** Reads exactly 5 bytes: the address, then the prefix length. */
  static fromBytes(bytes: Uint8Array): INet4Network {
    locate(bytes, undefined, 5, IPV4.network);
    return new INet4Network(INet4Address.fromBytes(bytes, 0), bytes[4] ?? 0);
  }

  /**
   * The subnet of the given length at `index`, counted from 0. An index out of range is an `AddressError`.
   */
  subnet(prefixLength: number, index: number | bigint): INet4Network {
    return new INet4Network(startOfSubnet(this, prefixLength, index), prefixLength);
  }

  /** Every subnet of the given length, in order. Each is made when it is asked for. */
  subnets(prefixLength: number): IterableIterator<INet4Network> {
    return numbered(countSubnets(this, prefixLength), (index) => this.subnet(prefixLength, index));
  }
}
