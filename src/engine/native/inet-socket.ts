import { INet4SocketAddress, INet6SocketAddress, INetSocketAddress } from '../../address/index.js';
import { AF_INET6 } from '../../address/sockaddr.js';
import type { Descriptor } from '../binding/descriptor.js';
import { closeOnError, makeSocket, type SocketKind } from '../binding/sockets.js';
import { type BindSettings, type IPFamily, resolveName } from '../inet.js';
import { IPV6_V6ONLY } from '../options/ip.js';
import { setKernelOption } from '../options/kernel.js';
import { SO_REUSEADDR, SO_REUSEPORT } from '../options/socket.js';
import { AddressCodec } from './address-codec.js';
import type { NativeSettings } from './native-socket.js';

export const IPPROTO_TCP = 6;
export const IPPROTO_UDP = 17;

export function inetSettings(family: IPFamily, kind: SocketKind): NativeSettings {
  const Address = { 4: INet4SocketAddress, 6: INet6SocketAddress, either: INetSocketAddress }[family];
  return {
    kind,
    codec: new AddressCodec(Address, kind.domain),
    resolve: (text, lookup) => resolveName(text, family, lookup),
  };
}

/** A socket that is ready to be bound. */
export function makeINetSocket(
  kind: SocketKind,
  { reuseAddress, reusePort, v6Only, flags = [] }: BindSettings,
): Descriptor {
  return closeOnError(makeSocket(kind), (descriptor) => {
    if (reuseAddress) setKernelOption(descriptor.fd, SO_REUSEADDR, true);
    if (reusePort) setKernelOption(descriptor.fd, SO_REUSEPORT, true);
    if (kind.domain === AF_INET6) setKernelOption(descriptor.fd, IPV6_V6ONLY, v6Only);
    for (const flag of flags) setKernelOption(descriptor.fd, flag, true);
    return descriptor;
  });
}
