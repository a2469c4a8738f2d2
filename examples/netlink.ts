// Routing netlink as a protocol, with its own address class and addressing policy. See netlink(7).
import { endianness } from 'node:os';
import {
  AddressError,
  BSDAddressingPolicy,
  DatagramSocketPolicy,
  makeSocketPolicy,
  type NativeOptions,
  NativeSocketProtocol,
  ProtocolClientSocketHandle,
  SocketAddress,
  SocketBufferingPolicy,
} from 'polysock';

const AF_NETLINK = 16;
const NETLINK_ROUTE = 0;

/** Netlink's numbers are in the host's byte order. */
export const LITTLE = endianness() === 'LE';
export const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** A `struct sockaddr_nl`, written `port/groups`. */
export class NetlinkAddress extends SocketAddress {
  static readonly KERNEL = new NetlinkAddress(0, 0);
  readonly family = 'netlink';

  private constructor(
    readonly port: number,
    readonly groups: number,
  ) {
    super();
  }

  static parse(text: string): NetlinkAddress {
    const match = /^(\d+)\/(\d+)$/.exec(text);
    const [port, groups] = [Number(match?.[1]), Number(match?.[2])];
    if (!(port < 2 ** 32 && groups < 2 ** 32))
      throw new AddressError(text, 'expected port/groups, of 32 bits each');
    return new NetlinkAddress(port, groups);
  }

  static fromBytes(bytes: Uint8Array): NetlinkAddress {
    const view = viewOf(bytes);
    if (bytes.length < 12 || view.getUint16(0, LITTLE) !== AF_NETLINK)
      throw new AddressError(Buffer.from(bytes).toString('hex'), 'expected a sockaddr_nl');
    return new NetlinkAddress(view.getUint32(4, LITTLE), view.getUint32(8, LITTLE));
  }

  toBytes(): Uint8Array {
    const view = new DataView(new ArrayBuffer(12));
    view.setUint16(0, AF_NETLINK, LITTLE);
    view.setUint32(4, this.port, LITTLE);
    view.setUint32(8, this.groups, LITTLE);
    return new Uint8Array(view.buffer);
  }

  toString(): string {
    return `${this.port}/${this.groups}`;
  }
}

export class NetlinkAddressingPolicy extends BSDAddressingPolicy {
  override readonly Address = NetlinkAddress;
}

class NetlinkProtocol extends NativeSocketProtocol {
  readonly policy = makeSocketPolicy(DatagramSocketPolicy, NetlinkAddressingPolicy, SocketBufferingPolicy);

  override createClient(options: NativeOptions) {
    return this.nativeClient({ domain: AF_NETLINK, type: 'raw', protocol: NETLINK_ROUTE }, options);
  }
}

export const NetlinkSocketHandle = ProtocolClientSocketHandle(NetlinkProtocol);
