// What a `net.Server` does with a client that it has accepted.

import type { Http2Session } from 'node:http2';
import type { Server, Socket } from 'node:net';
import { nodeTls } from '../../common/builtins.js';
import {
  connectionsOf,
  countConnection,
  lendAddresses,
  settingsOf,
} from '../../engine/node/private-handle.js';
import type { TwoWayStream } from '../tls/handle-transport.js';
import { handleSocketClass } from './handle-socket.js';
import { socketOver } from './to-net-socket.js';

const ignore = (): void => {};
const isOurs = (stream: unknown): stream is Socket => stream instanceof handleSocketClass();
const lendToSocket = (socket: Socket): void => lendAddresses(socket, isOurs);
const lendToSession = (session: Http2Session): void => lendToSocket(session.socket);

/** Before Node 21, a limit of 0 meant none. */
const ZERO_IS_A_LIMIT = Number.parseInt(process.versions.node, 10) >= 21;

/** Makes `remoteAddress` and its like work on the TLS sockets and HTTP/2 sessions that wrap our streams. */
export function keepAddresses(server: Server): void {
  server.off('secureConnection', lendToSocket).prependListener('secureConnection', lendToSocket);
  server.off('session', lendToSession).prependListener('session', lendToSession);
}

function isFull(server: Server): boolean {
  const limit = server.maxConnections ?? Number.POSITIVE_INFINITY;
  return (limit !== 0 || ZERO_IS_A_LIMIT) && connectionsOf(server) >= limit;
}

function drop(server: Server, socket: Socket): void {
  const { localAddress, localPort, localFamily, remoteAddress, remotePort, remoteFamily } = socket;
  socket.on('error', ignore).destroy();
  if (localAddress === undefined) server.emit('drop');
  else server.emit('drop', { localAddress, localPort, localFamily, remoteAddress, remotePort, remoteFamily });
}

function isBlocked(server: Server, socket: Socket): boolean {
  const { blockList } = settingsOf(server);
  if (!blockList || socket.remoteAddress === undefined) return false;
  return blockList.check(socket.remoteAddress, socket.remoteFamily === 'IPv6' ? 'ipv6' : 'ipv4');
}

/** A socket over `client`, with the server's options. */
export function socketFor(server: Server, client: TwoWayStream): Socket {
  const settings = settingsOf(server);
  const { allowHalfOpen = false, pauseOnConnect: paused, highWaterMark } = settings;
  const socket = socketOver(client, { allowHalfOpen, paused, highWaterMark });
  if (settings.noDelay) socket.setNoDelay(true);
  if (settings.keepAlive) socket.setKeepAlive(true, (settings.keepAliveInitialDelay ?? 0) * 1000);
  return socket;
}

/** Gives the server its client, unless it has too many or has blocked the address. */
export function admit(server: Server, socket: Socket): void {
  if (!server.listening || isBlocked(server, socket)) return void socket.on('error', ignore).destroy();
  if (isFull(server)) return void drop(server, socket);
  countConnection(server, Object.assign(socket, { server }));
  if (!('encrypted' in socket)) return void server.emit('connection', socket);
  // The listener has done the handshake, so a TLS server must not do another.
  if (server instanceof nodeTls().Server) return void server.emit('secureConnection', socket);
  // A plain HTTP/2 server would turn away a client that has no ALPN.
  if ('updateSettings' in server && 'alpnProtocol' in socket) socket.alpnProtocol ||= undefined;
  server.emit('connection', socket);
}
