import {
  INet6SocketAddress,
  INetSocketAddress,
  LLSocketAddress,
  type SocketAddress,
  type SocketAddressType,
} from '../../address/index.js';
import { AF_INET, isINet } from '../../address/sockaddr.js';
import {
  currentNameOfInterface,
  interfaceIndex,
  recentNameOfInterface,
} from '../binding/interface-request.js';
import { kernelName } from '../binding/sockets.js';
import { forVersion, unmapped } from '../inet.js';

/** Converts a socket's addresses to and from the kernel's `sockaddr`, which names interfaces by index. */
export class AddressCodec {
  readonly #Address: SocketAddressType;
  readonly domain: number;

  constructor(Address: SocketAddressType, domain: number) {
    this.#Address = Address;
    this.domain = domain;
  }

  encode(address: SocketAddress): Uint8Array {
    if (address instanceof LLSocketAddress) {
      return address.withInterface(address.interface && interfaceIndex(address.interface)).toBytes();
    }
    if (!isINet(this.domain)) return address.toBytes();
    const ip = forVersion(address as INetSocketAddress, this.domain === AF_INET ? 4 : 6);
    if (!(ip instanceof INet6SocketAddress) || typeof ip.scope !== 'string') return ip.toBytes();
    return new INet6SocketAddress(ip.address, ip.port, interfaceIndex(ip.scope)).toBytes();
  }

  decode(bytes: Uint8Array, nameOf = recentNameOfInterface): SocketAddress {
    const address = this.#Address.fromBytes(bytes);
    if (address instanceof LLSocketAddress && typeof address.interface === 'number') {
      return address.withInterface(nameOf(address.interface) ?? address.interface);
    }
    if (!(address instanceof INet6SocketAddress)) return address;
    const { scope } = address;
    if (typeof scope !== 'number')
      return unmapped(address, this.#Address === INetSocketAddress ? 'either' : 6);
    return new INet6SocketAddress(address.address, address.port, nameOf(scope) ?? scope);
  }

  /** The address of one end of a socket. */
  nameOf(fd: number, call: 'getsockname' | 'getpeername'): SocketAddress {
    return this.decode(kernelName(fd, call), currentNameOfInterface);
  }
}
