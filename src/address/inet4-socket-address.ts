import { AddressError } from './address-error.js';
import { readUint16, writeUint16, writeUint32 } from './bytes.js';
import { looksLikeINet6, parsePort, refuseHostName } from './host-and-port.js';
import { INet4Address } from './inet4-address.js';
import { parseINet4 } from './inet4-text.js';
import { comparable, requireInteger, requireText } from './input.js';
import { AF_INET, checkSockaddr, createSockaddr } from './sockaddr.js';
import { SocketAddress } from './socket-address.js';

const SIZE = 16;

/** An IPv4 address and a port. */
export class INet4SocketAddress extends SocketAddress {
  /** Identifies the kind of address. Test it to narrow a union of socket addresses. */
  override readonly family = 'inet4';
  /** The host. */
  readonly address: INet4Address;
  /** From 0 to 65535. Binding to 0 lets the system choose. */
  readonly port: number;
  #text: string | undefined;

  /** Joins an address and a port. */
  constructor(address: INet4Address | string, port: number) {
    super();
    this.address = INet4Address.from(address);
    this.port = requireInteger(port, 0xffff, 'the port');
    Object.freeze(this);
  }

  /** Reads `127.0.0.1:80`. Anything else, a host name included, is an `AddressError`. */
  static parse(text: string): INet4SocketAddress {
    const trimmed = requireText(text, 'an IPv4 socket address').trim();
    if (looksLikeINet6(trimmed)) throw new AddressError(text, 'expected IPv4, but this looks like IPv6');
    const [host = '', port = ''] = trimmed.split(':');
    if (host === '') throw new AddressError(text, 'the host is missing');
    refuseHostName(host, text);
    return new INet4SocketAddress(INet4Address.fromNumber(parseINet4(host, text)), parsePort(port, text));
  }

  /** Parses text, and returns an address unchanged. */
  static from(value: INet4SocketAddress | string): INet4SocketAddress {
    return value instanceof INet4SocketAddress ? value : INet4SocketAddress.parse(value);
  }

  /** Reads the 16 bytes of a Linux `struct sockaddr_in`. */
  static fromBytes(bytes: Uint8Array): INet4SocketAddress {
    checkSockaddr(bytes, 'sockaddr_in', AF_INET, SIZE);
    return new INet4SocketAddress(INet4Address.fromBytes(bytes, 4), readUint16(bytes, 2));
  }

  /** Whether `other` is this address and port, or text for them. */
  override equals(other: unknown): boolean {
    const that = comparable(other, INet4SocketAddress.parse);
    return that instanceof INet4SocketAddress && that.port === this.port && that.address.equals(this.address);
  }

  /** A new Linux `struct sockaddr_in`. */
  override toBytes(): Uint8Array {
    const bytes = createSockaddr(AF_INET, SIZE);
    writeUint16(bytes, 2, this.port);
    writeUint32(bytes, 4, this.address.toNumber());
    return bytes;
  }

  /** `address:port`. */
  override toString(): string {
    this.#text ??= `${this.address}:${this.port}`;
    return this.#text;
  }
}
