import type { Socket } from 'node:net';
import type { SocketKind } from '../../engine/binding/sockets.js';
import type { ClientEngine, ServerEngine } from '../../engine/engine.js';
import type { IPFamily } from '../../engine/inet.js';
import { adoptConnection, adoptSocket, domainToAdopt } from '../../engine/native/adopt.js';
import { IPPROTO_TCP } from '../../engine/native/inet-socket.js';
import { connectedStream } from '../../engine/node/foreign-socket.js';
import { TcpListener } from '../../engine/node/tcp-listener.js';
import {
  INet4AddressingPolicy,
  INet6AddressingPolicy,
  INetAddressingPolicy,
  makeSocketPolicy,
} from '../../policy/index.js';
import { BSDSocketProtocol } from '../bsd-facet.js';
import { ConcreteSocketProtocol } from '../concrete-socket-protocol.js';
import {
  type EngineOption,
  type NodeSocketOption,
  refuseBesideSocket,
  wantsNative,
} from '../engine-option.js';
import type { AdoptOption } from '../native-socket-protocol.js';
import { BYTE_STREAM } from '../policies.js';
import {
  type ClientHandleName,
  ProtocolClientSocketHandle,
  ProtocolServerSocketHandle,
  type ServerHandleName,
} from '../protocol-handles.js';
import {
  type INetBindOptions,
  refuseBesideDescriptor,
  toBindSettings,
  unconnectedTcp,
} from './bind-options.js';
import { familyOf } from './family.js';
import { INetSocketProtocol } from './inet-facet.js';
import { TCPSocketProtocol } from './tcp-facet.js';

const EITHER = makeSocketPolicy(BYTE_STREAM, INetAddressingPolicy);
const V4 = makeSocketPolicy(BYTE_STREAM, INet4AddressingPolicy);
const V6 = makeSocketPolicy(BYTE_STREAM, INet6AddressingPolicy);

/** The options of TCP clients. */
export interface TCPClientOptions
  extends Omit<INetBindOptions, 'v6Only'>,
    AdoptOption,
    NodeSocketOption<Socket> {}

/** The options of TCP servers. On the native engine it is the listener that runs there. */
export interface TCPServerOptions extends INetBindOptions, AdoptOption, EngineOption {}

function kindOf(family: IPFamily, fd: number): SocketKind {
  return { domain: domainToAdopt(family, fd), type: 'stream', protocol: IPPROTO_TCP };
}

/** TCP over either IP family. */
export class TCPProtocol extends ConcreteSocketProtocol.with(
  BSDSocketProtocol,
  INetSocketProtocol,
  TCPSocketProtocol,
) {
  readonly policy = EITHER;

  override createClient(
    { fd, socket, ...options }: TCPClientOptions,
    signal?: AbortSignal,
  ): ClientEngine | Promise<ClientEngine> {
    if ((fd ?? socket) !== undefined) refuseBesideDescriptor(options);
    const family = familyOf(this.policy);
    const engine = unconnectedTcp(family, options);
    if (socket !== undefined) {
      refuseBesideSocket({ fd });
      return connectedStream(socket, family, signal).then(() => engine.accept(socket));
    }
    return fd === undefined ? engine : engine.accept(adoptConnection(fd, kindOf(family, fd)));
  }

  override createServer({ engine, fd, ...options }: TCPServerOptions): ServerEngine {
    const family = familyOf(this.policy);
    const native = wantsNative(engine, fd !== undefined && 'fd');
    const listener = new TcpListener(toBindSettings(family, options, true, fd), native);
    if (fd === undefined) return listener;
    const kind = kindOf(family, fd);
    return listener.adopt(adoptSocket(fd, kind, 'server'), kind);
  }
}

/** TCP over IPv4. */
export class TCPv4Protocol extends TCPProtocol {
  override readonly policy = V4;
}

/** TCP over IPv6. */
export class TCPv6Protocol extends TCPProtocol {
  override readonly policy = V6;
}

/** A TCP connection over either IP family. */
export type TCPClientSocketHandle = ProtocolClientSocketHandle<TCPProtocol>;
/** A TCP connection over either IP family. */
export const TCPClientSocketHandle: ClientHandleName<TCPProtocol> = ProtocolClientSocketHandle(TCPProtocol);

/** A TCP server over either IP family. */
export type TCPServerSocketHandle = ProtocolServerSocketHandle<TCPProtocol>;
/** A TCP server over either IP family. */
export const TCPServerSocketHandle: ServerHandleName<TCPProtocol> = ProtocolServerSocketHandle(TCPProtocol);

/** A TCP connection over IPv4. */
export type TCPv4ClientSocketHandle = ProtocolClientSocketHandle<TCPv4Protocol>;
/** A TCP connection over IPv4. */
export const TCPv4ClientSocketHandle: ClientHandleName<TCPv4Protocol> =
  ProtocolClientSocketHandle(TCPv4Protocol);

/** A TCP server over IPv4. */
export type TCPv4ServerSocketHandle = ProtocolServerSocketHandle<TCPv4Protocol>;
/** A TCP server over IPv4. */
export const TCPv4ServerSocketHandle: ServerHandleName<TCPv4Protocol> =
  ProtocolServerSocketHandle(TCPv4Protocol);

/** A TCP connection over IPv6. */
export type TCPv6ClientSocketHandle = ProtocolClientSocketHandle<TCPv6Protocol>;
/** A TCP connection over IPv6. */
export const TCPv6ClientSocketHandle: ClientHandleName<TCPv6Protocol> =
  ProtocolClientSocketHandle(TCPv6Protocol);

/** A TCP server over IPv6. */
export type TCPv6ServerSocketHandle = ProtocolServerSocketHandle<TCPv6Protocol>;
/** A TCP server over IPv6. */
export const TCPv6ServerSocketHandle: ServerHandleName<TCPv6Protocol> =
  ProtocolServerSocketHandle(TCPv6Protocol);
