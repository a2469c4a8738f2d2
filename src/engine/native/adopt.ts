// Taking over descriptors that the process inherited or was passed.

import { AF_INET, AF_INET6, AF_UNIX } from '../../address/sockaddr.js';
import { checkInteger, MAX_INT32 } from '../../common/arguments.js';
import { check, requireBinding } from '../binding/binding.js';
import { Descriptor } from '../binding/descriptor.js';
import { describeSocket, NAME_BYTES, SOCKET_TYPES, type SocketKind } from '../binding/sockets.js';
import type { IPFamily } from '../inet.js';
import { getKernelOption } from '../options/kernel.js';
import type { SocketOption } from '../options/option.js';
import { SO_ACCEPTCONN, SO_DOMAIN, SO_PROTOCOL, SO_TYPE } from '../options/socket.js';
import { failure } from '../socket-error.js';

const EEXIST = -17;

/** The ends of pairs from `makePair` that no handle has adopted yet. */
const unclaimed = new Map<number, Descriptor>();

function inspect(fd: number): { domain: number; type: number; protocol: number; listening: boolean } {
  const call = `adopt descriptor ${checkInteger('fd', fd, 0, MAX_INT32)}`;
  check(requireBinding(call).getsockopt(fd, SO_TYPE.level, SO_TYPE.code, new Uint8Array(4)), call);
  const get = <Value>(option: SocketOption<Value>): Value => getKernelOption(fd, option);
  return {
    domain: get(SO_DOMAIN),
    type: get(SO_TYPE),
    protocol: get(SO_PROTOCOL),
    listening: get(SO_ACCEPTCONN),
  };
}

/** Takes over `fd` if it is a socket of this kind. Otherwise it throws, and the caller still owns `fd`. */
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
    const wanted = describeSocket(kind.domain, SOCKET_TYPES[kind.type], kind.protocol);
    throw failure(
      'EPROTOTYPE',
      call,
      {},
      `it is a socket of ${describeSocket(domain, type, protocol)}, not of ${wanted}`,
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

/** Like `adoptSocket`, for a stream that must be connected already. */
export function adoptConnection(fd: number, kind: SocketKind): Descriptor {
  checkKind(fd, kind, 'client');
  const call = `adopt descriptor ${fd}`;
  check(requireBinding(call).getpeername(fd, new Uint8Array(NAME_BYTES)), call);
  return adoptDescriptor(fd);
}

export function adoptDescriptor(fd: number): Descriptor {
  const call = `adopt descriptor ${fd}`;
  const binding = requireBinding(call);
  if (unclaimed.get(fd)?.closed === false) unclaimed.get(fd)?.handOver();
  unclaimed.delete(fd);
  const owned = binding.adopt(fd);
  if (owned === EEXIST) throw failure('EEXIST', call, {}, 'another handle has it');
  check(owned, call);
  return new Descriptor(fd);
}

/** Makes two connected Unix sockets. The caller must close each one, or pass its number to `adoptSocket`. */
export function makePair(type: SocketKind['type']): Descriptor[] {
  const pair = new Int32Array(2);
  check(requireBinding('socketpair').socketpair(AF_UNIX, SOCKET_TYPES[type], 0, pair), 'socketpair');
  const ends = Array.from(pair, (fd) => new Descriptor(fd));
  for (const end of ends) unclaimed.set(end.fd, end);
  return ends;
}

/** The domain that `fd` must have for a handle of this family. */
export function domainToAdopt(family: IPFamily, fd: number): number {
  return (family === 'either' ? inspect(fd).domain === AF_INET6 : family === 6) ? AF_INET6 : AF_INET;
}

export function protocolOf(fd: number): number {
  return inspect(fd).protocol;
}
