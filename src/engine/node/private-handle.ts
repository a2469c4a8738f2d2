// All that polysock takes from Node's private `_handle`. Each use is tested for, and gives
// `undefined` or does nothing where it is missing.

import type { Socket as DatagramSocket } from 'node:dgram';
import type { AddressInfo, BlockList, Server, Socket } from 'node:net';
import type { Readable } from 'node:stream';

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

/** Patches a method so that its argument at `position` is `host`, whatever Node passes. */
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

/**
 * The bytes that libuv has yet to write. The idle timeout needs it to tell a slow peer from a stalled one.
 */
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

/** Disconnects, and binds the port again if Linux has released it. Node's public API binds only once. */
export function disconnectKeepingPort(socket: DatagramSocket): void {
  const { address, port } = socket.address();
  socket.disconnect();
  const left = socket.address();
  // A link-local address that stays has lost its scope, and cannot be bound without it.
  const host = address.startsWith(`${left.address}%`) ? address : left.address;
  if (left.port === 0) datagramHandleOf(socket)?.bind?.(host, port, 0);
}

interface PrivateServer {
  _handle?: unknown;
  _pipeName?: string | undefined;
  _connections: number;
  _emitCloseIfDrained(): void;
  allowHalfOpen?: boolean;
  pauseOnConnect?: boolean;
  noDelay?: boolean;
  keepAlive?: boolean;
  /** In seconds. */
  keepAliveInitialDelay?: number;
  highWaterMark?: number;
  blockList?: BlockList;
  _unref?: boolean;
}

/** What a server asks of the socket that it listens on. */
export interface StandIn {
  readonly address: AddressInfo | string | undefined;
  close(): void;
  ref(): void;
  unref(): void;
}

/** The options that a server was made with. */
export function settingsOf(server: Server): Readonly<Omit<PrivateServer, `_${string}`>> {
  return server as unknown as PrivateServer;
}

/**
 * Has `server` take `standIn` for its listening socket, as `node:cluster` does in a worker. Node has no public
 * way to make `close()` wait for clients that it did not accept. Gives `false` if the server looks different.
 */
export function listenThrough(server: Server, { address, close, ref, unref }: StandIn): boolean {
  const inner = server as unknown as PrivateServer;
  if (!isNode || typeof inner._connections !== 'number' || typeof inner._emitCloseIfDrained !== 'function')
    return false;
  const getsockname = (out: object): number => {
    Object.assign(out, address);
    return 0;
  };
  inner._handle = { close, ref, unref, ...(typeof address === 'object' && { getsockname }) };
  inner._pipeName = typeof address === 'string' ? address : undefined;
  if (inner._unref) unref();
  return true;
}

/** This function and `countConnection` work only on a server for which `listenThrough` has succeeded. */
export function connectionsOf(server: Server): number {
  return (server as unknown as PrivateServer)._connections;
}

export function countConnection(server: Server, socket: Socket): void {
  const inner = server as unknown as PrivateServer;
  inner._connections++;
  socket.prependOnceListener('close', () => {
    inner._connections--;
    inner._emitCloseIfDrained();
  });
}

/**
 * Node's TLS and HTTP/2 wrap a stream that has no descriptor in a socket that has no addresses. This gives
 * such a wrapper the addresses of its stream, if `lends` accepts that stream.
 */
export function lendAddresses(wrapper: Socket, lends: (stream: unknown) => stream is Socket): void {
  type Wrapper = { stream?: unknown; _handle?: { _parentWrap?: { stream?: unknown } } | null };
  const { stream, _handle: handle } = wrapper as Wrapper;
  const source = stream ?? handle?._parentWrap?.stream;
  if (!isNode || !lends(source)) return;
  const { remoteAddress: address, remoteFamily: family, remotePort: port } = source;
  const local = source.address();
  Object.assign(wrapper, { _getpeername: () => ({ address, family, port }), _getsockname: () => local });
}

/** Whether such a wrapper reads `stream`. Its listener is the only sign of it. */
export function isWrappedByNode(stream: Readable): boolean {
  return (
    isNode && stream.listeners('data').some((listener) => String(listener).includes('_handle.readBuffer('))
  );
}
