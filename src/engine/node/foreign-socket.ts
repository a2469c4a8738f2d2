// Checks on a socket that a program made with Node, before a handle takes it over.

import type { Socket as DatagramSocket } from 'node:dgram';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import type { INetSocketAddress } from '../../address/index.js';
import { wrongType } from '../../common/arguments.js';
import { nodeDgram, nodeNet } from '../../common/builtins.js';
import { fromHost, type IPFamily } from '../inet.js';
import { failure } from '../socket-error.js';

const CALL = 'adopt socket';

function checkFamily(found: string | undefined, wanted: IPFamily | 'unix'): void {
  const fits =
    wanted === 'unix'
      ? found === undefined
      : found !== undefined && (wanted === 'either' || found === `IPv${wanted}`);
  if (!fits)
    throw failure(
      'EPROTOTYPE',
      CALL,
      {},
      `it is ${found ? `an ${found}` : 'a Unix'} socket, which this handle cannot be`,
    );
}

async function connection(socket: Socket, signal: AbortSignal | undefined): Promise<void> {
  // A socket that is destroyed without an error emits neither `connect` nor `error`.
  const settled = new AbortController();
  const closed = once(socket, 'close', { signal: settled.signal }).then(() => {
    throw failure('ECONNABORTED', CALL, {}, 'it was destroyed while it was connecting');
  });
  try {
    await Promise.race([once(socket, 'connect', { signal }), closed]);
  } finally {
    settled.abort();
  }
}

interface Decoding {
  decoder?: { lastChar?: Buffer; lastNeed: number; lastTotal: number } | null;
  encoding: string | null;
}

/**
 * Undoes `setEncoding`, which would mangle bytes that are not text. Node has no public way to do that.
 * Where its state looks different, the socket goes on giving text, which the engine encodes again.
 */
export function stopDecoding(socket: Socket): void {
  const encoding = socket.readableEncoding;
  const state = (socket as { _readableState?: Decoding })._readableState;
  if (!encoding || !state?.decoder?.lastChar) return;
  const parts: Buffer[] = [];
  while (socket.readableLength > 0) parts.push(Buffer.from(socket.read(), encoding));
  const { lastChar, lastNeed, lastTotal } = state.decoder;
  parts.push(lastChar.subarray(0, lastTotal - lastNeed));
  state.decoder = state.encoding = null;
  socket.unshift(Buffer.concat(parts));
}

/** Waits until `socket` has connected, and checks that it is a plain socket of the family. */
export async function connectedStream(
  socket: Socket,
  family: IPFamily | 'unix',
  signal: AbortSignal | undefined,
): Promise<Socket> {
  if (!(socket instanceof nodeNet().Socket) || 'encrypted' in socket) {
    throw wrongType('socket', 'a plain net.Socket (fromNodeStream takes any other stream)', socket);
  }
  if (socket.connecting) await connection(socket, signal);
  // One that has closed may still hold bytes, but no longer knows its family.
  if (socket.destroyed) return socket;
  if (socket.pending) throw failure('ENOTCONN', CALL);
  checkFamily(socket.localFamily, family);
  return socket;
}

/** Checks that `socket` is bound, of the family, and connected or not as the handle is. Gives its peer. */
export function boundDatagram(
  socket: DatagramSocket,
  family: IPFamily,
  connected: boolean,
): INetSocketAddress | undefined {
  if (!(socket instanceof nodeDgram().Socket)) throw wrongType('socket', 'a dgram.Socket', socket);
  const local = attempt(() => socket.address());
  if (!local?.port) throw failure('EINVAL', CALL, {}, 'it is closed, or not bound yet');
  checkFamily(local.family, family);
  const peer = attempt(() => socket.remoteAddress());
  if (peer !== undefined && !connected)
    throw failure('EISCONN', CALL, {}, 'it is connected, so it needs a Connected handle');
  return peer && fromHost(peer.address, peer.port, family);
}

function attempt<Result>(ask: () => Result): Result | undefined {
  try {
    return ask();
  } catch {
    return undefined;
  }
}
