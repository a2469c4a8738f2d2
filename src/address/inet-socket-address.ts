import { bytesError } from './bytes.js';
import { looksLikeINet6 } from './host-and-port.js';
import { INetAddress } from './inet-address.js';
import { INet4Address } from './inet4-address.js';
import { INet4SocketAddress } from './inet4-socket-address.js';
import { INet6SocketAddress } from './inet6-socket-address.js';
import { requireText } from './input.js';
import { AF_INET, AF_INET6, readFamily } from './sockaddr.js';
import type { SocketAddressType } from './socket-address.js';

/** An IP socket address of either family. `family` tells which. */
export type INetSocketAddress = INet4SocketAddress | INet6SocketAddress;

/** The constructor and the static members of `INetSocketAddress`. */
export interface INetSocketAddressType extends SocketAddressType<INetSocketAddress> {
  /**
   * Makes a socket address in the family of `address`. `scope` is an interface name or index. IPv4 ignores
   * it, so code that handles multicast groups of either family can always pass one.
   */
  new (address: INetAddress | string, port: number, scope?: string | number): INetSocketAddress;
  /** Parses text, and returns an address unchanged. */
  from(value: INetSocketAddress | string): INetSocketAddress;
  /** Whether `value` is an IP socket address of either family. */
  [Symbol.hasInstance](value: unknown): value is INetSocketAddress;
}

/** Makes, reads and recognises IP socket addresses of either family. */
export const INetSocketAddress = class INetSocketAddress {
  constructor(address: INetAddress | string, port: number, scope?: string | number) {
    // biome-ignore lint/correctness/noConstructorReturn: the instances are those of the two families.
    return create(address, port, scope);
  }

  static parse(text: string): INet4SocketAddress | INet6SocketAddress {
    return looksLikeINet6(requireText(text, 'an IP socket address'))
      ? INet6SocketAddress.parse(text)
      : INet4SocketAddress.parse(text);
  }

  static from(value: unknown): INet4SocketAddress | INet6SocketAddress {
    return isINet(value) ? value : INetSocketAddress.parse(value as string);
  }

  static fromBytes(bytes: Uint8Array): INet4SocketAddress | INet6SocketAddress {
    const family = readFamily(bytes);
    if (family === AF_INET) return INet4SocketAddress.fromBytes(bytes);
    if (family === AF_INET6) return INet6SocketAddress.fromBytes(bytes);
    throw bytesError(bytes, `family ${family} is neither IPv4 nor IPv6`);
  }

  static [Symbol.hasInstance](value: unknown): boolean {
    return isINet(value);
  }
} as unknown as INetSocketAddressType;

function create(address: INetAddress | string, port: number, scope?: string | number): INetSocketAddress {
  if (typeof address === 'string' && address.includes('%'))
    return new INet6SocketAddress(address, port, scope);
  const host = INetAddress.from(address);
  return host instanceof INet4Address
    ? new INet4SocketAddress(host, port)
    : new INet6SocketAddress(host, port, scope);
}

function isINet(value: unknown): value is INetSocketAddress {
  return value instanceof INet4SocketAddress || value instanceof INet6SocketAddress;
}
