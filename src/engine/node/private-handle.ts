// All that polysock takes from Node's private `_handle`. Each use is tested for, and gives
// `undefined` or does nothing where it is missing, so that the caller goes the public way.

import type { Socket as DatagramSocket } from 'node:dgram';
import type { Server, Socket, SocketConstructorOpts } from 'node:net';
import type { Endpoint } from './connection.js';

/** libuv's stream beneath a `net.Socket`. The optional members are those that only TCP has. */
export interface StreamHandle {
  readonly fd: number;
  onread: () => void;
  useUserBuffer(buffer: Uint8Array): void;
  readStart(): void;
  readStop(): void;
  unref(): void;
  close(): void;
  setNoDelay?(on: boolean): void;
  getsockname?(result: object): number;
  getpeername?(result: object): number;
  [READER]?: { onReadable(): unknown };
}

const READER = Symbol('reader');
const NO_ROOM = Buffer.alloc(0);
const NEEDED = ['useUserBuffer', 'readStart', 'readStop', 'unref', 'close'] as const;

interface PrivateHandle {
  fd?: unknown;
  onconnection?: (status: number, connection: StreamHandle | undefined) => void;
}

// Other runtimes imitate these fields, but not what they do.
const isNode = !('bun' in process.versions || 'deno' in process.versions);

function handleOf(owner: object): PrivateHandle | undefined {
  return isNode ? ((owner as { _handle?: PrivateHandle | null })._handle ?? undefined) : undefined;
}

function descriptorIn(handle: PrivateHandle | undefined): number | undefined {
  const fd = handle?.fd;
  return typeof fd === 'number' && fd >= 0 ? fd : undefined;
}

export function descriptorOf(socket: Socket | Server): number | undefined {
  return descriptorIn(handleOf(socket));
}

interface SendRequest {
  list?: readonly Uint8Array[];
  oncomplete?: (status: number) => void;
}

interface DatagramHandle extends PrivateHandle {
  bind?(host: string, port: number, flags: number): unknown;
  send(request: SendRequest, list: readonly Uint8Array[], count: number, ...rest: unknown[]): number;
}

/** `node:dgram` keeps its handle under a symbol. */
function datagramHandleOf(socket: DatagramSocket): DatagramHandle | undefined {
  const key = isNode
    ? Object.getOwnPropertySymbols(socket).find(({ description }) => description === 'state symbol')
    : undefined;
  return (
    key &&
    ((socket as unknown as Record<symbol, { handle?: DatagramHandle | null }>)[key]?.handle ?? undefined)
  );
}

export function descriptorOfDatagram(socket: DatagramSocket): number | undefined {
  return descriptorIn(datagramHandleOf(socket));
}

/** Linux takes a port that it chose away again at a disconnect, and Node binds a socket only once. */
export function disconnectKeepingPort(socket: DatagramSocket): void {
  const { port } = socket.address();
  socket.disconnect();
  const left = socket.address();
  if (left.port === 0) datagramHandleOf(socket)?.bind?.(left.address, port, 0);
}

/** Sends at once, and gives `true`, or a negative errno, or where libuv has to wait a promise of its status. */
export type DirectSend = (data: Uint8Array, port?: number, host?: string) => true | number | Promise<number>;

/**
 * `socket.send` hides its result until a later tick, which would cost a tick a datagram. This watches
 * the next one reach the handle, and if it does so in the form that we know, offers that call itself.
 */
export function offerDirectSend(socket: DatagramSocket, offer: (send: DirectSend) => void): void {
  const handle = datagramHandleOf(socket);
  if (typeof handle?.send !== 'function') return;
  const { send } = handle;
  handle.send = (request, list, count, ...rest) => {
    handle.send = send;
    const result = handle.send(request, list, count, ...rest);
    const shape = rest.map((argument) => typeof argument).join();
    const known =
      (shape === 'boolean' || shape === 'number,string,boolean') && typeof request.oncomplete === 'function';
    if (known && list.length === 1 && result <= (list[0]?.length ?? 0) + 1)
      offer(directSend(handle, request.constructor as new () => SendRequest));
    return result;
  };
}

function directSend(handle: DatagramHandle, Request: new () => SendRequest): DirectSend {
  // A request is used up only by a send that has to wait.
  let spare = new Request();
  return (data, port, host) => {
    const list = [data];
    const result =
      port === undefined ? handle.send(spare, list, 1, true) : handle.send(spare, list, 1, port, host, true);
    if (result !== 0) return result > 0 || result;
    const request = spare;
    spare = new Request();
    return new Promise((oncomplete) => Object.assign(request, { list, oncomplete }));
  };
}

/** Takes a listening server's connections before it wraps them: most never need a `net.Socket`. */
export function takeConnections(
  server: Server,
  receive: (status: number, connection: StreamHandle | undefined) => void,
): void {
  const handle = handleOf(server);
  if (typeof handle?.onconnection === 'function') handle.onconnection = receive;
}

/** The constructor options that wrap `connection` without starting to read. */
export function wrapping(connection: StreamHandle | number): SocketConstructorOpts {
  return {
    [typeof connection === 'number' ? 'fd' : 'handle']: connection,
    manualStart: true,
  } as SocketConstructorOpts;
}

/** Whether we can do the reading and writing of this handle ourselves. */
export function isDirect(handle: StreamHandle): boolean {
  return descriptorIn(handle) !== undefined && NEEDED.every((name) => typeof handle[name] === 'function');
}

export function streamHandleOf(socket: Socket): StreamHandle | undefined {
  const handle = handleOf(socket) as StreamHandle | undefined;
  return handle !== undefined && isDirect(handle) ? handle : undefined;
}

function onread(this: StreamHandle): void {
  this[READER]?.onReadable();
}

/** Given no room to read into, libuv calls `onread` without reading, which makes it a plain "readable". */
export function watchReadable(handle: StreamHandle, reader: { onReadable(): unknown }): void {
  if (handle[READER] === undefined) handle.useUserBuffer(NO_ROOM);
  handle[READER] = reader;
  handle.onread = onread;
}

export function endOf(handle: StreamHandle, call: 'getsockname' | 'getpeername'): Endpoint | undefined {
  const end = { address: '', family: '', port: 0 };
  return handle[call]?.(end) === 0 && end.address ? end : undefined;
}
