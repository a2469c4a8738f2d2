import {
  INet4SocketAddress,
  INet6SocketAddress,
  type INetSocketAddress,
  type SocketAddressType,
} from '../../address/index.js';
import { INet4AddressingPolicy, INet6AddressingPolicy } from '../../policy/index.js';

const withV4Port = (text: string): string => (text.includes(':') ? text : `${text}:0`);
const withV6Port = (text: string): string => (text.startsWith('[') ? text : `[${text}]:0`);

/** A raw socket's kernel address keeps other things where the port would be. */
const clearPort = (bytes: Uint8Array): Uint8Array => new Uint8Array(bytes).fill(0, 2, 4);

/** The same addresses, whose text may leave the port out. */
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
