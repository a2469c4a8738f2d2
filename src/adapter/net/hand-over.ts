// Giving a plain TCP or Unix connection to Node, whose own socket then serves it.

import type { Socket } from 'node:net';
import { nodeNet } from '../../common/builtins.js';
import { innermost } from '../../engine/chooser/late-client.js';
import type { Engine } from '../../engine/engine.js';
import { NativeStreamEngine } from '../../engine/native/stream-engine.js';
import { NodeStreamEngine } from '../../engine/node/stream-engine.js';
import { ClientHandle } from '../../handle/client-handle.js';
import { noteClosed } from '../../handle/forgotten.js';
import { TCPSocketProtocol } from '../../protocol/index.js';
import type { TwoWayStream } from '../tls/handle-transport.js';

/** How a socket starts: by the options of `toNetSocket`, or by those of a server. */
export interface SocketSettings {
  readonly allowHalfOpen: boolean;
  readonly paused?: boolean | undefined;
  readonly highWaterMark?: number | undefined;
}

function socketOf(engine: Engine, settings: SocketSettings): Socket | undefined {
  const { allowHalfOpen, paused = false, highWaterMark } = settings;
  if (engine instanceof NativeStreamEngine) {
    const fd = engine.surrender();
    if (fd === undefined) return undefined;
    const options = {
      fd,
      allowHalfOpen,
      highWaterMark,
      readable: true,
      writable: true,
      pauseOnCreate: paused,
    };
    return new (nodeNet().Socket)(options);
  }
  const socket = engine instanceof NodeStreamEngine ? engine.surrender(highWaterMark) : undefined;
  if (socket === undefined) return undefined;
  socket.allowHalfOpen = allowHalfOpen;
  // A new socket reads ahead, but neither flows nor counts as paused.
  if (!paused) Object.assign(socket.resume(), { readableFlowing: null });
  return socket.ref();
}

/** Node's own socket in place of `handle`, which is then closed. `undefined` if the handle has to stay. */
export function handOver(handle: TwoWayStream, settings: SocketSettings): Socket | undefined {
  if (!(handle instanceof ClientHandle)) return undefined;
  const body = ClientHandle.bodyOf(handle);
  const { bytes: input, output, referenced } = body;
  const busy = input.pending > 0 || output.pending > 0;
  const ended = input.ended || output.ended || output.failure !== undefined;
  // A `net.Socket` could not serve another share, an idle timeout or a pending `waitClosed`.
  const needed = body.handles > 1 || body.idleTimeoutMs > 0 || body.hasClosedWaits;
  if (needed || busy || ended) return undefined;
  const engine = innermost(body.engine);
  const nodelay = engine instanceof NativeStreamEngine && handle.facet(TCPSocketProtocol)?.nodelay;
  const socket = socketOf(engine, settings);
  if (socket === undefined) return undefined;

  const ahead = input.read(Number.POSITIVE_INFINITY);
  noteClosed(body);
  body.disown();
  if (ahead) putBack(socket, ahead);
  // Node assumes that `TCP_NODELAY` starts off. Unless it is told, it would ignore a later
  // `setNoDelay(false)`.
  if (nodelay) socket.setNoDelay(true);
  return referenced ? socket : socket.unref();
}

function putBack(socket: Socket, bytes: Buffer): void {
  const { length } = bytes;
  socket.unshift(bytes);
  Object.defineProperty(socket, 'bytesRead', {
    get: () => length + Reflect.get(nodeNet().Socket.prototype, 'bytesRead', socket),
  });
}
