// Making sockets through the binding, and taking over those that the process inherited.

import { AF_INET, AF_INET6, AF_PACKET, AF_UNIX } from '../../address/sockaddr.js';
import { checkInteger, MAX_INT32 } from '../../common/arguments.js';
import type { IPFamily } from '../inet.js';
import { SOL_SOCKET } from '../options.js';
import { failure } from '../socket-error.js';
import { intOption } from '../socket-option.js';
import { NAME_BYTES } from './batch.js';
import { check, errnoName, requireBinding } from './binding.js';
import { Descriptor } from './descriptor.js';
import { getKernelOption, SO_DOMAIN } from './kernel-options.js';

export const SOCKET_TYPES = { stream: 1, datagram: 2, raw: 3, seqpacket: 5 } as const;

/** The arguments of `socket(2)`. */
export interface SocketKind {
  /** The address family, such as 16 for `AF_NETLINK`. */
  readonly domain: number;
  readonly type: 'stream' | 'datagram' | 'raw' | 'seqpacket';
  /** 0 by default. */
  readonly protocol?: number | undefined;
}

const SO_TYPE = intOption('SO_TYPE', SOL_SOCKET, 3);
const SO_ACCEPTCONN = intOption('SO_ACCEPTCONN', SOL_SOCKET, 30);
const SO_PROTOCOL = intOption('SO_PROTOCOL', SOL_SOCKET, 38);

const DOMAIN_NAMES: Readonly<Record<number, string>> = {
  [AF_UNIX]: 'AF_UNIX',
  [AF_INET]: 'AF_INET',
  [AF_INET6]: 'AF_INET6',
  [AF_PACKET]: 'AF_PACKET',
};

const EEXIST = -17;

const unclaimed = new Map<number, Descriptor>();

function describe(domain: number, type: number, protocol: number | undefined): string {
  const typeName = Object.entries(SOCKET_TYPES).find(([, code]) => code === type)?.[0] ?? `type ${type}`;
  return `${DOMAIN_NAMES[domain] ?? `domain ${domain}`} ${typeName}${protocol ? `, protocol ${protocol}` : ''}`;
}

export function makeSocket({ domain, type, protocol = 0 }: SocketKind): Descriptor {
  const call = `socket(${describe(domain, SOCKET_TYPES[type], protocol)})`;
  const result = requireBinding(call).socket(domain, SOCKET_TYPES[type], protocol);
  return new Descriptor(check(result, call, undefined, 'CAP_NET_RAW'));
}

/** An either-family socket is an IPv6 one, unless the machine has no IPv6. */
export function inetDomain(family: IPFamily, fd?: number): number {
  if (family !== 'either') return family === 4 ? AF_INET : AF_INET6;
  if (fd !== undefined) return inspect(fd).domain === AF_INET6 ? AF_INET6 : AF_INET;
  const binding = requireBinding('socket');
  const probe = binding.socket(AF_INET6, SOCKET_TYPES.datagram, 0);
  if (probe >= 0) binding.close(probe);
  return probe < 0 && errnoName(probe) === 'EAFNOSUPPORT' ? AF_INET : AF_INET6;
}

function inspect(fd: number): { domain: number; type: number; protocol: number; listening: boolean } {
  const call = `adopt descriptor ${checkInteger('fd', fd, 0, MAX_INT32)}`;
  check(requireBinding(call).getsockopt(fd, SO_TYPE.level, SO_TYPE.code, new Uint8Array(4)), call);
  const [domain, type, protocol, listening] = [SO_DOMAIN, SO_TYPE, SO_PROTOCOL, SO_ACCEPTCONN].map((option) =>
    getKernelOption(fd, option),
  ) as [number, number, number, number];
  return { domain, type, protocol, listening: listening !== 0 };
}

/** Takes over `fd` if it is a socket of this kind. If it is not, it stays as it was, and the caller's. */
export function adoptSocket(fd: number, kind: SocketKind, role: 'client' | 'server'): Descriptor {
  checkKind(fd, kind, role);
  return adoptDescriptor(fd);
}

function checkKind(fd: number, kind: SocketKind, role: 'client' | 'server'): void {
  const { domain, type, protocol, listening } = inspect(fd);
  const call = `adopt descriptor ${fd}`;
  if (
    domain !== kind.domain ||
    type !== SOCKET_TYPES[kind.type] ||
    (kind.protocol && protocol !== kind.protocol)
  ) {
    const wanted = describe(kind.domain, SOCKET_TYPES[kind.type], kind.protocol);
    throw failure(
      'EPROTOTYPE',
      call,
      {},
      `it is a socket of ${describe(domain, type, protocol)}, not of ${wanted}`,
    );
  }
  if (listening !== (role === 'server')) {
    throw failure(
      'EINVAL',
      call,
      {},
      listening ? 'it is listening, so it needs a server handle' : 'it is not listening',
    );
  }
}

/** Takes over a connected stream socket for Node to run. */
export function adoptConnection(fd: number, kind: SocketKind): number {
  checkKind(fd, kind, 'client');
  const call = `adopt descriptor ${fd}`;
  check(requireBinding(call).getpeername(fd, new Uint8Array(NAME_BYTES)), call);
  return adoptDescriptor(fd).handOver();
}

export function adoptDescriptor(fd: number): Descriptor {
  const call = `adopt descriptor ${fd}`;
  const binding = requireBinding(call);
  if (unclaimed.get(fd)?.closed === false) unclaimed.get(fd)?.handOver();
  unclaimed.delete(fd);
  const owned = binding.own(fd);
  if (owned === EEXIST) throw failure('EEXIST', call, {}, 'another handle has it');
  check(owned, call);
  // libuv knows the descriptors that Node is reading. Closing one of those would close it under its owner.
  if (binding.watch(fd, 0) === EEXIST) {
    binding.disown(fd);
    throw failure('EEXIST', call, {}, 'another handle has it');
  }
  return new Descriptor(fd);
}

/** Two connected Unix sockets, each ours to close until `adoptSocket` is given its number. */
export function makePair(type: SocketKind['type']): Descriptor[] {
  const pair = new Int32Array(2);
  check(requireBinding('socketpair').socketpair(AF_UNIX, SOCKET_TYPES[type], 0, pair), 'socketpair');
  const ends = Array.from(pair, (fd) => new Descriptor(fd));
  for (const end of ends) unclaimed.set(end.fd, end);
  return ends;
}

/** Runs `use`, and closes the descriptor if that fails. */
export function settingUp<Result>(descriptor: Descriptor, use: (descriptor: Descriptor) => Result): Result {
  try {
    return use(descriptor);
  } catch (error) {
    descriptor.close();
    throw error;
  }
}

/** Runs `use` on a socket that is made for it alone. */
export function withSocket<Result>(kind: SocketKind, use: (fd: number) => Result): Result {
  const descriptor = makeSocket(kind);
  try {
    return use(descriptor.fd);
  } finally {
    descriptor.close();
  }
}
