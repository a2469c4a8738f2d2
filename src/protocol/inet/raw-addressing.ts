import {
  INet4SocketAddress,
  INet6SocketAddress,
  type INetSocketAddress,
  type SocketAddressType,
} from '../../address/index.js';
import { INet4AddressingPolicy, INet6AddressingPolicy } from '../../policy/index.js';

const withV4Port = (text: string): string => (text.includes(':') ? text : `${text}:0`);
const withV6Port = (text: string): string => (text.startsWith('[') ? text : `[${text}]:0`);

/** Zeroes the port of a `sockaddr`. On a raw socket, the kernel uses that field for other purposes. */
const clearPort = (bytes: Uint8Array): Uint8Array => new Uint8Array(bytes).fill(0, 2, 4);

/** Wraps an address class so that its text may leave the port out. Raw and ping sockets have no ports. */
function portless<Address extends INetSocketAddress>(
  Type: SocketAddressType<Address>,
  withPort: (text: string) => string,
  fromKernel = (bytes: Uint8Array): Uint8Array => bytes,
): SocketAddressType<Address> {
  return {
    name: Type.name,
    parse: (text) => Type.parse(withPort(text.trim())),
    fromBytes: (bytes) => Type.fromBytes(fromKernel(bytes)),
    [Symbol.hasInstance]: (value) => Type[Symbol.hasInstance](value),
  };
}

export class RawV4AddressingPolicy extends INet4AddressingPolicy {
  override readonly Address = portless(INet4SocketAddress, withV4Port, clearPort);
}

export class RawV6AddressingPolicy extends INet6AddressingPolicy {
  override readonly Address = portless(INet6SocketAddress, withV6Port, clearPort);
}

export class PingV4AddressingPolicy extends INet4AddressingPolicy {
  override readonly Address = portless(INet4SocketAddress, withV4Port);
}

export class PingV6AddressingPolicy extends INet6AddressingPolicy {
  override readonly Address = portless(INet6SocketAddress, withV6Port);
}
