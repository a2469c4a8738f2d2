import { AddressError } from './address-error.js';
import { readUint16, writeUint16 } from './bytes.js';
import { looksLikeINet6, parsePort, refuseHostName } from './host-and-port.js';
import { INet6Address } from './inet6-address.js';
import { parseINet6 } from './inet6-text.js';
import { comparable, requireInteger, requireText } from './input.js';
import { interfaceIndex, toInterfaceId } from './interface-id.js';
import { AF_INET6, checkSockaddr, createSockaddr, readHostUint32, writeHostUint32 } from './sockaddr.js';
import { SocketAddress } from './socket-address.js';

const SIZE = 28;

/** An IPv6 address and a port, with the scope that a link-local address needs. */
export class INet6SocketAddress extends SocketAddress {
  /** Identifies the kind of address. Test it to narrow a union of socket addresses. */
  override readonly family = 'inet6';
  /** The host. */
  readonly address: INet6Address;
  /** From 0 to 65535. Binding to 0 lets the system choose. */
  readonly port: number;
  /** The interface that a link-local address belongs to, as a name or an index, or `undefined` for none. */
  readonly scope: string | number | undefined;
  #text: string | undefined;

  /**
   * Joins an address, a port and an optional scope, which is an interface name or index. Index 0 means none.
   * The scope may instead be part of the address text, as Node reports it: `fe80::1%eth0`.
   */
  constructor(address: INet6Address | string, port: number, scope?: string | number) {
    super();
    if (typeof address === 'string' && address.includes('%')) {
      if (scope !== undefined) throw new AddressError(address, 'the scope is given twice');
      [this.address, this.scope] = parseScoped(address.trim(), address);
    } else {
      this.address = INet6Address.from(address);
      this.scope = toInterfaceId(scope);
    }
    this.port = requireInteger(port, 0xffff, 'the port');
    Object.freeze(this);
  }

  /** Reads `[::1]:80`, `[fe80::1%eth0]:80` or `[fe80::1%2]:80`. Anything else is an `AddressError`. */
  static parse(text: string): INet6SocketAddress {
    const trimmed = requireText(text, 'an IPv6 socket address').trim();
    const close = trimmed.lastIndexOf(']');
    if (!trimmed.startsWith('[') || close < 0) {
      if (!looksLikeINet6(trimmed)) refuseHostName(trimmed.split(':')[0] ?? '', text);
      throw new AddressError(text, 'expected an IPv6 address in brackets and a port, as in [::1]:80');
    }
    const [address, scope] = parseScoped(trimmed.slice(1, close), text);
    if (trimmed[close + 1] !== ':')
      throw new AddressError(text, 'the port is missing: "]:" must come before it');
    return new INet6SocketAddress(address, parsePort(trimmed.slice(close + 2), text), scope);
  }

  /** Parses text, and returns an address unchanged. */
  static from(value: INet6SocketAddress | string): INet6SocketAddress {
    return value instanceof INet6SocketAddress ? value : INet6SocketAddress.parse(value);
  }

  /** Reads the 28 bytes of a Linux `struct sockaddr_in6`. The flow label is not kept. */
  static fromBytes(bytes: Uint8Array): INet6SocketAddress {
    checkSockaddr(bytes, 'sockaddr_in6', AF_INET6, SIZE);
    return new INet6SocketAddress(
      INet6Address.fromBytes(bytes, 8),
      readUint16(bytes, 2),
      readHostUint32(bytes, 24),
    );
  }

  /**
   * Whether `other` is this address, port and scope, or text for them. An interface name never equals an
   * index.
   */
  override equals(other: unknown): boolean {
    const that = comparable(other, INet6SocketAddress.parse);
    return (
      that instanceof INet6SocketAddress &&
      that.port === this.port &&
      that.scope === this.scope &&
      that.address.equals(this.address)
    );
  }

  /** A new Linux `struct sockaddr_in6`. A scope that is a name is an `AddressError`. */
  override toBytes(): Uint8Array {
    const bytes = createSockaddr(AF_INET6, SIZE);
    writeUint16(bytes, 2, this.port);
    bytes.set(this.address.toBytes(), 8);
    writeHostUint32(bytes, 24, interfaceIndex(this.scope, this));
    return bytes;
  }

  /** `[address]:port` or `[address%scope]:port`. */
  override toString(): string {
    this.#text ??= `[${this.address}${this.scope === undefined ? '' : `%${this.scope}`}]:${this.port}`;
    return this.#text;
  }
}

function parseScoped(text: string, input: string): [INet6Address, string | number | undefined] {
  const percent = text.indexOf('%');
  const address = INet6Address.fromBytes(parseINet6(percent < 0 ? text : text.slice(0, percent), input));
  return [address, percent < 0 ? undefined : toInterfaceId(text.slice(percent + 1), input)];
}
