import type { Socket as NetSocket } from 'node:net';
import { checkBoolean, checkOptions, refuseUnknownOptions } from '../../common/arguments.js';
import { closedError, failure } from '../../engine/socket-error.js';
import { dynamicSocketCast, type FileHandle, type Socket } from '../../handle/index.js';
import { StreamSocketPolicy } from '../../policy/index.js';
import { halvesOf } from '../halves.js';
import type { TwoWayStream } from '../tls/handle-transport.js';
import { handOver, type SocketSettings } from './hand-over.js';
import { type HandleSocket, handleSocketClass } from './handle-socket.js';

/** The options of `toNetSocket`. */
export interface NetSocketOptions {
  /** Whether our side stays open after the peer's end. `false` by default, as in `node:net`. */
  readonly allowHalfOpen?: boolean | undefined;
}

function connectedStream(handle: FileHandle): TwoWayStream {
  const stream = dynamicSocketCast(handle, StreamSocketPolicy) as TwoWayStream;
  halvesOf(handle);
  if (stream.closed) throw closedError('toNetSocket');
  if (stream.state().status === 'open') throw failure('ENOTCONN', 'toNetSocket');
  return stream;
}

/** Node's own socket where that can be had, or else one that behaves like it. */
export function socketOver(handle: TwoWayStream, settings: SocketSettings): NetSocket {
  const own = handOver(handle, settings);
  if (own !== undefined) return own;
  const socket = new (handleSocketClass())(settings);
  socket.start(handle);
  return socket as unknown as NetSocket;
}

function connectingSocket(opening: PromiseLike<FileHandle>, settings: SocketSettings): NetSocket {
  const socket: HandleSocket = new (handleSocketClass())(settings);
  Promise.resolve(opening)
    .then(connectedStream)
    .then(
      (handle) => process.nextTick(() => socket.finishConnecting(handle)),
      (error: Error | undefined) => socket.destroy(error || failure('ECONNABORTED', 'connect')),
    );
  return socket as unknown as NetSocket;
}

/** Some libraries, such as `pg`, connect the socket that they are given. Its peer is already chosen. */
function connect(this: NetSocket, ...args: unknown[]): NetSocket {
  if (this.destroyed) throw closedError('connect');
  const listener = args.at(-1);
  if (typeof listener === 'function') this.once('connect', listener as () => void);
  if (!this.connecting) process.nextTick(() => this.destroyed || this.emit('connect'));
  return this;
}

/**
 * A `net.Socket` for a library that expects one. It takes the handle over, so pass a `share()` to keep one.
 *
 * Given a promise, the socket is `connecting`, and then emits `'connect'`, `'ready'` and, over TLS,
 * `'secureConnect'`. A failed open is its `'error'`. `destroy()` cannot cancel the open, so give `open` a
 * `signal` for that. Given a handle, the socket is connected at once and emits none of those. Its `connect()`
 * ignores the address and only emits `'connect'`, for libraries that call it.
 *
 * A plain TCP or Unix handle becomes Node's own socket, with the bytes that it had read ahead. Otherwise the
 * result is a `Duplex` with the same members, which fails `instanceof net.Socket`. That happens for a
 * promise, for TLS and in-memory handles, for a handle that has been read on Node's engine, and for one with
 * shares, pending calls, an ended direction, an idle timeout or a linger time.
 *
 * Over TLS it has the members of a `TLSSocket` that {@link NodeSocketStream} has, and `alpnProtocol` is
 * `false` without ALPN. As on a `TLSSocket`, an end without `close_notify` is a clean end, unless the handle
 * was opened with an explicit `requireCloseNotify: true`.
 */
export function toNetSocket(
  handle:
    | Socket<'stream' | 'readable' | 'writable'>
    | PromiseLike<Socket<'stream' | 'readable' | 'writable'>>,
  options?: NetSocketOptions,
): NetSocket;
export function toNetSocket(
  handle: FileHandle | PromiseLike<FileHandle>,
  options: NetSocketOptions = {},
): NetSocket {
  checkOptions(options);
  const { allowHalfOpen = false, ...rest } = options;
  refuseUnknownOptions(rest, 'toNetSocket');
  const settings = { allowHalfOpen: checkBoolean('allowHalfOpen', allowHalfOpen) };
  const socket =
    typeof (handle as PromiseLike<FileHandle> | undefined)?.then === 'function'
      ? connectingSocket(handle as PromiseLike<FileHandle>, settings)
      : socketOver(connectedStream(handle as FileHandle), settings);
  return Object.defineProperty(socket, 'connect', { value: connect, configurable: true, writable: true });
}
