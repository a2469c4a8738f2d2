// Making sockets through the binding.

import { AF_INET, AF_INET6, AF_PACKET, AF_UNIX } from '../../address/sockaddr.js';
import type { IPFamily } from '../inet.js';
import { check, errnoName, optionalBinding, requireBinding, systemError } from './binding.js';
import { Descriptor } from './descriptor.js';

export const SOCKET_TYPES = { stream: 1, datagram: 2, raw: 3, seqpacket: 5 } as const;

/** `sizeof(struct sockaddr_storage)`. */
export const NAME_BYTES = 128;

/** The arguments of `socket(2)`. */
export interface SocketKind {
  /** The address family, such as 16 for `AF_NETLINK`. */
  readonly domain: number;
  /** The socket type: `SOCK_STREAM`, `SOCK_DGRAM`, `SOCK_RAW` or `SOCK_SEQPACKET`. */
  readonly type: 'stream' | 'datagram' | 'raw' | 'seqpacket';
  /** The protocol number. The default, 0, lets the kernel choose. */
  readonly protocol?: number | undefined;
}

export const PING_V4: SocketKind = { domain: AF_INET, type: 'datagram', protocol: 1 };
export const PING_V6: SocketKind = { domain: AF_INET6, type: 'datagram', protocol: 58 };

export function isPing({ domain, type, protocol }: SocketKind): boolean {
  return (
    type === 'datagram' &&
    [PING_V4, PING_V6].some((ping) => ping.domain === domain && ping.protocol === protocol)
  );
}

const DOMAIN_NAMES: Readonly<Record<number, string>> = {
  [AF_UNIX]: 'AF_UNIX',
  [AF_INET]: 'AF_INET',
  [AF_INET6]: 'AF_INET6',
  [AF_PACKET]: 'AF_PACKET',
};

export function describeSocket(domain: number, type: number, protocol: number | undefined): string {
  const typeName = Object.entries(SOCKET_TYPES).find(([, code]) => code === type)?.[0] ?? `type ${type}`;
  return `${DOMAIN_NAMES[domain] ?? `domain ${domain}`} ${typeName}${protocol ? `, protocol ${protocol}` : ''}`;
}

export function makeSocket({ domain, type, protocol = 0 }: SocketKind): Descriptor {
  const call = (): string => `socket(${describeSocket(domain, SOCKET_TYPES[type], protocol)})`;
  const result = (optionalBinding() ?? requireBinding(call())).socket(domain, SOCKET_TYPES[type], protocol);
  if (result < 0) throw systemError(result, call(), undefined, 'CAP_NET_RAW');
  return new Descriptor(result);
}

/** An either-family socket is an IPv6 one, unless the machine has no IPv6. */
export function inetDomain(family: IPFamily): number {
  if (family !== 'either') return family === 4 ? AF_INET : AF_INET6;
  const binding = requireBinding('socket');
  const probe = binding.socket(AF_INET6, SOCKET_TYPES.datagram, 0);
  if (probe >= 0) binding.close(probe);
  return probe < 0 && errnoName(probe) === 'EAFNOSUPPORT' ? AF_INET : AF_INET6;
}

/** Runs `use`, and closes the descriptor if that fails. */
export function closeOnError<Result>(
  descriptor: Descriptor,
  use: (descriptor: Descriptor) => Result,
): Result {
  try {
    return use(descriptor);
  } catch (error) {
    descriptor.close();
    throw error;
  }
}

/** Runs `use` on a temporary socket. */
export function withSocket<Result>(kind: SocketKind, use: (fd: number) => Result): Result {
  const descriptor = makeSocket(kind);
  try {
    return use(descriptor.fd);
  } finally {
    descriptor.close();
  }
}

/** The `sockaddr` of one end of a socket. */
export function kernelName(fd: number, call: 'getsockname' | 'getpeername'): Uint8Array {
  const bytes = Buffer.allocUnsafe(NAME_BYTES);
  return bytes.subarray(0, check(requireBinding(call)[call](fd, bytes), call));
}
