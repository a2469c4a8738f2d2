// The engines of TCP sockets, which TLS sockets run on too.

import type { Socket } from 'node:net';
import { checkBoolean, refuseUnknownOptions } from '../../common/arguments.js';
import { requireBinding } from '../../engine/binding/binding.js';
import type { SocketKind } from '../../engine/binding/sockets.js';
import { chooseBackend } from '../../engine/chooser/choice.js';
import { TcpClient } from '../../engine/chooser/tcp-client.js';
import { TcpServer } from '../../engine/chooser/tcp-server.js';
import type { ClientEngine, Engine } from '../../engine/engine.js';
import type { IPFamily } from '../../engine/inet.js';
import { adoptConnection, adoptSocket, domainToAdopt, protocolOf } from '../../engine/native/adopt.js';
import { IPPROTO_TCP, inetSettings } from '../../engine/native/inet-socket.js';
import { NativeStreamEngine } from '../../engine/native/stream-engine.js';
import { connectedStream } from '../../engine/node/foreign-socket.js';
import { wrapDescriptor } from '../../engine/node/sockets.js';
import { NodeTcpEngine } from '../../engine/node/tcp.js';
import { IPPROTO_MPTCP } from '../../engine/options/multipath.js';
import { SO_REUSEADDR, SO_REUSEPORT } from '../../engine/options/socket.js';
import { TCP_NODELAY } from '../../engine/options/tcp.js';
import type { EngineOption, NodeSocketOption } from '../engine-option.js';
import { askedEngine, refuseWhenAdopting } from '../engine-option.js';
import type { AdoptOption } from '../native-socket-protocol.js';
import type { INetBindOptions } from './bind-options.js';
import { toBindSettings, toFlags } from './bind-options.js';

/** The options of TCP clients. */
export interface TCPClientOptions
  extends Omit<INetBindOptions, 'v6Only'>,
    AdoptOption,
    EngineOption,
    NodeSocketOption<Socket> {
  /** `TCP_NODELAY`: sends small writes at once. It is off by default. */
  readonly nodelay?: boolean | undefined;
  /**
   * Asks for Multipath TCP. It is off by default, and needs the binding. If this kernel or the peer lacks it,
   * or `net.mptcp.enabled` is 0, the connection is plain TCP, and `protocol.multipath` is `false`. The kernel
   * refuses some TCP options on a Multipath socket.
   */
  readonly multipath?: boolean | undefined;
  /**
   * TCP Fast Open: sends the first write with the SYN, from the second connection to a server on. That data
   * can arrive twice, so it must be safe to repeat. It is off by default, and needs the binding.
   *
   * - Such a connect succeeds at once. The first write lasts until the handshake ends, and a refused
   *   connection is reported by that write or by a read.
   * - If nothing is written within 20 ms, the SYN leaves without data, so that a server can speak first.
   * - The connect is an ordinary one if the kernel has Fast Open turned off, or if the host name has several
   *   addresses.
   */
  readonly fastOpen?: boolean | undefined;
}

/** The options of TCP servers. Their clients run on the same engine. */
export interface TCPServerOptions extends INetBindOptions, AdoptOption, EngineOption {
  /** Sets `TCP_NODELAY` on the accepted clients. It is off by default. */
  readonly nodelay?: boolean | undefined;
  /**
   * Accepts Multipath TCP as well as plain TCP, if the kernel has it. It is off by default, and needs the
   * binding.
   */
  readonly multipath?: boolean | undefined;
}

/** Checks a boolean option that needs the Linux binding when it is on. */
function checkBindingFlag(name: string, on: boolean | undefined = false): boolean {
  if (checkBoolean(name, on)) requireBinding(name);
  return on;
}

/** @internal Makes an engine from the other options, and sets `nodelay` on it. */
export function withNodelay<
  Options extends { readonly nodelay?: boolean | undefined },
  Made extends Engine | Promise<Engine>,
>({ nodelay, ...rest }: Options, make: (rest: Omit<Options, 'nodelay'>) => Made): Made {
  if (nodelay === undefined) return make(rest);
  checkBoolean('nodelay', nodelay);
  const set = (engine: Engine): Engine => {
    engine.setOption?.(TCP_NODELAY, nodelay);
    return engine;
  };
  const made = make(rest);
  return (made instanceof Promise ? made.then(set) : set(made)) as Made;
}

function kindOf(family: IPFamily, fd: number): SocketKind {
  const protocol = protocolOf(fd) === IPPROTO_MPTCP ? IPPROTO_MPTCP : IPPROTO_TCP;
  return { domain: domainToAdopt(family, fd), type: 'stream', protocol };
}

/** @internal A TCP client that has yet to connect. */
export function tcpClient(family: IPFamily, options: Omit<TCPClientOptions, 'fd' | 'socket'>): TcpClient {
  const {
    engine,
    reuseAddress = true,
    reusePort = false,
    freeBind,
    transparent,
    multipath,
    fastOpen,
    ...rest
  } = options;
  refuseUnknownOptions(rest);
  const client = new TcpClient(family, chooseBackend(askedEngine(engine)), {
    multipath: checkBindingFlag('multipath', multipath),
    fastOpen: checkBindingFlag('fastOpen', fastOpen),
  });
  for (const flag of toFlags({ freeBind, transparent })) client.setOption(flag, true);
  if (!checkBoolean('reuseAddress', reuseAddress)) client.setOption(SO_REUSEADDR, false);
  if (checkBoolean('reusePort', reusePort)) client.setOption(SO_REUSEPORT, true);
  return client;
}

/** @internal A TCP client over the descriptor or the socket in `options`. */
export function adoptedTcpClient(
  family: IPFamily,
  {
    fd,
    socket,
    engine,
    reuseAddress,
    reusePort,
    freeBind,
    transparent,
    multipath,
    fastOpen,
    ...rest
  }: TCPClientOptions,
  signal: AbortSignal | undefined,
): ClientEngine | Promise<ClientEngine> {
  refuseWhenAdopting({ reuseAddress, reusePort, freeBind, transparent, multipath, fastOpen });
  refuseUnknownOptions(rest);
  const asked = askedEngine(engine);
  if (fd === undefined || socket !== undefined) {
    refuseWhenAdopting({ fd, engine: asked === 'native' ? asked : undefined });
    return connectedStream(socket as Socket, family, signal).then((made) => new NodeTcpEngine(made, family));
  }
  const kind = kindOf(family, fd);
  const descriptor = adoptConnection(fd, kind);
  return chooseBackend(asked) === 'native'
    ? new NativeStreamEngine(descriptor, inetSettings(family, kind), true)
    : new NodeTcpEngine(wrapDescriptor(descriptor.handOver()), family);
}

/** @internal */
export function tcpServer(
  family: IPFamily,
  { engine, fd, multipath, ...options }: TCPServerOptions,
): TcpServer {
  const asked = askedEngine(engine, fd !== undefined && 'fd');
  if (fd !== undefined) refuseWhenAdopting({ multipath });
  const settings = toBindSettings(family, options, true, fd);
  const server = new TcpServer({ ...settings, multipath: checkBindingFlag('multipath', multipath) }, asked);
  if (fd === undefined) return server;
  const kind = kindOf(family, fd);
  return server.adopt(adoptSocket(fd, kind, 'server'), kind);
}
