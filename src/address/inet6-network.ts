import { locate } from './bytes.js';
import { INetNetwork } from './inet-network.js';
import { INet6Address } from './inet6-address.js';
import { countSubnets, numbered, startOfSubnet } from './numbering.js';
import { firstAddress, IPV6, parsePrefix } from './prefix.js';

/**
 * An IPv6 network, such as `2001:db8::/32`. Bits set past the prefix are an `AddressError`, since a
 * mistyped length would otherwise widen the network in silence. `containing` clears them instead.
 */
export class INet6Network extends INetNetwork<INet6Address> {
  /** The network that starts at `address`. */
  constructor(address: INet6Address | string, prefixLength: number) {
    super(INet6Address.from(address), prefixLength);
  }

  /** The network of the given length that holds `address`. */
  static containing(address: INet6Address | string, prefixLength: number): INet6Network {
    return new INet6Network(firstAddress(INet6Address.from(address), prefixLength), prefixLength);
  }

  /** Reads `address/length`. Anything else is an `AddressError`. */
  static parse(text: string): INet6Network {
    const { address, prefixLength } = parsePrefix(IPV6, text);
    return new INet6Network(address, prefixLength);
  }

  /** Parses text, and returns a network unchanged. */
  static from(value: INet6Network | string): INet6Network {
    return value instanceof INet6Network ? value : INet6Network.parse(value);
  }

  /** Reads exactly 17 bytes: the address, then the prefix length. */
  static fromBytes(bytes: Uint8Array): INet6Network {
    locate(bytes, undefined, 17, IPV6.network);
    return new INet6Network(INet6Address.fromBytes(bytes, 0), bytes[16] ?? 0);
  }

  /**
   * The subnet of the given length at `index`, counted from 0. An index out of range is an `AddressError`.
   */
  subnet(prefixLength: number, index: number | bigint): INet6Network {
    return new INet6Network(startOfSubnet(this, prefixLength, index), prefixLength);
  }

  /** Every subnet of the given length, in order. Each is made when it is asked for. */
  subnets(prefixLength: number): IterableIterator<INet6Network> {
    return numbered(countSubnets(this, prefixLength), (index) => this.subnet(prefixLength, index));
  }
}
