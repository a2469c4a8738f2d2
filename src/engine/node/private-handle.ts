// All that polysock takes from Node's private `_handle`. Each use is tested for, and gives
// `undefined` or does nothing where it is missing.

import type { Socket as DatagramSocket } from 'node:dgram';
import type { Server, Socket } from 'node:net';

interface PrivateHandle {
  fd?: unknown;
  writeQueueSize?: number;
  bind?(host: string, port: number, flags: number): unknown;
}

// Other runtimes imitate these fields, but not what they do.
const isNode = !('bun' in process.versions || 'deno' in process.versions);

function descriptorIn(handle: PrivateHandle | null | undefined): number | undefined {
  const fd = isNode ? handle?.fd : undefined;
  return typeof fd === 'number' && fd >= 0 ? fd : undefined;
}

export function descriptorOf(socket: Socket | Server): number | undefined {
  return descriptorIn((socket as { _handle?: PrivateHandle | null })._handle);
}

/** Has a method take `host` as the argument at `position`, whatever Node passes there. */
function forceHost(owner: unknown, name: string, position: number, host: string): void {
  const methods = owner as Record<string, unknown> | null | undefined;
  const method = isNode ? methods?.[name] : undefined;
  if (!methods || typeof method !== 'function') return;
  methods[name] = (...args: unknown[]): unknown =>
    method.apply(owner, args.fill(host, position, position + 1));
}

/** Gives libuv a host whose scope `node:net` would refuse. Call it before `listen`. */
export function listenAtHost(server: Server, host: string): void {
  forceHost(server, '_listen2', 0, host);
}

/** The same for a client. Call it just after `connect`, which makes the handle and uses it a tick later. */
export function connectWithHosts(socket: Socket, peer?: string, local?: string): void {
  const { _handle: handle } = socket as { _handle?: unknown };
  if (peer !== undefined) forceHost(handle, 'connect6', 1, peer);
  if (local !== undefined) forceHost(handle, 'bind6', 0, local);
}

/** Only this tells a write that a slow peer is taking from one that has stalled. */
export function unsentBytesOf(socket: Socket): number | undefined {
  return (socket as { _handle?: PrivateHandle | null })._handle?.writeQueueSize;
}

/** `node:dgram` keeps its handle under this symbol. */
let datagramState: symbol | undefined;

function datagramHandleOf(socket: DatagramSocket): PrivateHandle | null | undefined {
  if (isNode)
    datagramState ??= Object.getOwnPropertySymbols(socket).find(
      ({ description }) => description === 'state symbol',
    );
  return (
    datagramState &&
    (socket as unknown as Record<symbol, { handle?: PrivateHandle | null }>)[datagramState]?.handle
  );
}

export function descriptorOfDatagram(socket: DatagramSocket): number | undefined {
  return descriptorIn(datagramHandleOf(socket));
}

/** Linux takes a port that it chose away again at a disconnect, and Node binds a socket only once. */
export function disconnectKeepingPort(socket: DatagramSocket): void {
  const { address, port } = socket.address();
  socket.disconnect();
  const left = socket.address();
  // A link-local address that stays has lost its scope, and cannot be bound without it.
  const host = address.startsWith(`${left.address}%`) ? address : left.address;
  if (left.port === 0) datagramHandleOf(socket)?.bind?.(host, port, 0);
}
