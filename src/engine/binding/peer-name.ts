// Finds a socket's peer. `getpeername` fails for a connection that was reset, and for raw and ping sockets,
// whose peer has no port. This file handles both cases.

import { fstatSync, readFileSync } from 'node:fs';
import { AF_INET, isINet } from '../../address/sockaddr.js';
import { getKernelOption } from '../options/kernel.js';
import { SO_BINDTOIFINDEX, SO_PEERNAME, SOL_SOCKET } from '../options/socket.js';
import type { Descriptor } from './descriptor.js';
import type { SocketKind } from './sockets.js';
import { isPing, NAME_BYTES } from './sockets.js';

const TCP_ESTABLISHED = '01';

const scratch = new Uint8Array(NAME_BYTES);

/** The peer's `sockaddr`, valid until the next call, or `undefined` if the socket is not connected. */
export function peerName(
  { binding, fd }: Pick<Descriptor, 'binding' | 'fd'>,
  kind: SocketKind,
): Uint8Array | undefined {
  const { domain, type } = kind;
  const name = scratch.fill(0);
  const length = binding.getpeername(fd, name);
  if (length >= 0) return name.subarray(0, length);
  if (!isINet(domain) || (type === 'datagram' && !isPing(kind))) return undefined;
  const exact = name.subarray(0, domain === AF_INET ? 16 : 28);
  if (type === 'raw' || isPing(kind)) return findPortlessPeer(fd, kind, exact) ? exact : undefined;
  // This option still knows the peer of a connection that has been reset.
  return binding.getsockopt(fd, SOL_SOCKET, SO_PEERNAME, exact) < 0 ? undefined : exact;
}

/** Looks up the peer of a raw or ping socket in `/proc`, and writes its `sockaddr` into `name`. */
function findPortlessPeer(fd: number, { domain, type }: SocketKind, name: Uint8Array): boolean {
  const inode = String(fstatSync(fd, { bigint: true }).ino);
  const table = `${type === 'raw' ? 'raw' : 'icmp'}${domain === AF_INET ? '' : '6'}`;
  const [, , remote = '', state] = socketsIn(table).find((columns) => columns[9] === inode) ?? [];
  if (state !== TCP_ESTABLISHED) return false;
  const words = (remote.match(/[\dA-F]{8}/g) ?? []).map((word) => Number.parseInt(word, 16));
  const ints = new Uint32Array(name.buffer);
  new Uint16Array(name.buffer)[0] = domain;
  ints.set(words, domain === AF_INET ? 1 : 2);
  // Connecting to a link-local address binds the socket to the interface of its scope.
  const linkLocal = domain !== AF_INET && name[8] === 0xfe && ((name[9] as number) & 0xc0) === 0x80;
  if (linkLocal) ints[6] = getKernelOption(fd, SO_BINDTOIFINDEX);
  return true;
}

function socketsIn(file: string): string[][] {
  try {
    const table = readFileSync(`/proc/thread-self/net/${file}`, 'latin1');
    return table.split('\n').map((line) => line.trim().split(/\s+/));
  } catch {
    return [];
  }
}
