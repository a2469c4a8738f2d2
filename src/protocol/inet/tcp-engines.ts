// The engines of TCP sockets, which TLS sockets run on too.

import type { Socket } from 'node:net';
import { checkBoolean, refuseUnknownOptions } from '../../common/arguments.js';
import type { SocketKind } from '../../engine/binding/sockets.js';
import { chooseBackend } from '../../engine/chooser/choice.js';
import { TcpClient } from '../../engine/chooser/tcp-client.js';
import { TcpServer } from '../../engine/chooser/tcp-server.js';
import type { ClientEngine } from '../../engine/engine.js';
import type { IPFamily } from '../../engine/inet.js';
import { adoptConnection, adoptSocket, domainToAdopt } from '../../engine/native/adopt.js';
import { IPPROTO_TCP, inetSettings } from '../../engine/native/inet-socket.js';
import { NativeStreamEngine } from '../../engine/native/stream-engine.js';
import { connectedStream } from '../../engine/node/foreign-socket.js';
import { wrapDescriptor } from '../../engine/node/sockets.js';
import { NodeTcpEngine } from '../../engine/node/tcp.js';
import { SO_REUSEADDR, SO_REUSEPORT } from '../../engine/options/socket.js';
import type { EngineOption, NodeSocketOption } from '../engine-option.js';
import { askedEngine, refuseBesideSocket } from '../engine-option.js';
import type { AdoptOption } from '../native-socket-protocol.js';
import type { INetBindOptions } from './bind-options.js';
import { toBindSettings } from './bind-options.js';

/** The options of TCP clients. */
export interface TCPClientOptions
  extends Omit<INetBindOptions, 'v6Only'>,
    AdoptOption,
    EngineOption,
    NodeSocketOption<Socket> {}

/** The options of TCP servers. Their clients run on the same engine. */
export interface TCPServerOptions extends INetBindOptions, AdoptOption, EngineOption {}

function kindOf(family: IPFamily, fd: number): SocketKind {
  return { domain: domainToAdopt(family, fd), type: 'stream', protocol: IPPROTO_TCP };
}

/** A TCP client that has yet to connect. */
export function tcpClient(family: IPFamily, options: Omit<TCPClientOptions, 'fd' | 'socket'>): TcpClient {
  const { engine, reuseAddress = true, reusePort = false, ...rest } = options;
  refuseUnknownOptions(rest);
  const client = new TcpClient(family, chooseBackend(askedEngine(engine)));
  if (!checkBoolean('reuseAddress', reuseAddress)) client.setOption(SO_REUSEADDR, false);
  if (checkBoolean('reusePort', reusePort)) client.setOption(SO_REUSEPORT, true);
  return client;
}

/** A TCP client over the descriptor or the socket in `options`. */
export function adoptedTcpClient(
  family: IPFamily,
  { fd, socket, engine, reuseAddress, reusePort, ...rest }: TCPClientOptions,
  signal: AbortSignal | undefined,
): ClientEngine | Promise<ClientEngine> {
  refuseBesideSocket({ reuseAddress, reusePort });
  refuseUnknownOptions(rest);
  const asked = askedEngine(engine);
  if (fd === undefined || socket !== undefined) {
    refuseBesideSocket({ fd, engine: asked === 'native' ? asked : undefined });
    return connectedStream(socket as Socket, family, signal).then((made) => new NodeTcpEngine(made, family));
  }
  const kind = kindOf(family, fd);
  const descriptor = adoptConnection(fd, kind);
  return chooseBackend(asked) === 'native'
    ? new NativeStreamEngine(descriptor, inetSettings(family, kind), true)
    : new NodeTcpEngine(wrapDescriptor(descriptor.handOver()), family);
}

export function tcpServer(family: IPFamily, { engine, fd, ...options }: TCPServerOptions): TcpServer {
  const asked = askedEngine(engine, fd !== undefined && 'fd');
  const server = new TcpServer(toBindSettings(family, options, true, fd), asked);
  if (fd === undefined) return server;
  const kind = kindOf(family, fd);
  return server.adopt(adoptSocket(fd, kind, 'server'), kind);
}
