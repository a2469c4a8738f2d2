import type { ClientEngine, ServerEngine } from '../../engine/engine.js';
import {
  INet4AddressingPolicy,
  INet6AddressingPolicy,
  INetAddressingPolicy,
  makeSocketPolicy,
} from '../../policy/index.js';
import { BSDSocketProtocol } from '../bsd-facet.js';
import { ConcreteSocketProtocol } from '../concrete-socket-protocol.js';
import { BYTE_STREAM } from '../policies.js';
import {
  type ClientHandleName,
  ProtocolClientSocketHandle,
  ProtocolServerSocketHandle,
  type ServerHandleName,
} from '../protocol-handles.js';
import { familyOf } from './family.js';
import { INetSocketProtocol } from './inet-facet.js';
import type { TCPClientOptions, TCPServerOptions } from './tcp-engines.js';
import { adoptedTcpClient, tcpClient, tcpServer, withNodelay } from './tcp-engines.js';
import { TCPSocketProtocol } from './tcp-facet.js';
import { UrgentSocketProtocol } from './urgent-facet.js';

const EITHER = makeSocketPolicy(BYTE_STREAM, INetAddressingPolicy);
const V4 = makeSocketPolicy(BYTE_STREAM, INet4AddressingPolicy);
const V6 = makeSocketPolicy(BYTE_STREAM, INet6AddressingPolicy);

/** TCP over either IP family. */
export class TCPProtocol extends ConcreteSocketProtocol.with(
  BSDSocketProtocol,
  INetSocketProtocol,
  TCPSocketProtocol,
  UrgentSocketProtocol,
) {
  readonly policy = EITHER;

  override createClient(
    options: TCPClientOptions,
    signal?: AbortSignal,
  ): ClientEngine | Promise<ClientEngine> {
    const family = familyOf(this.policy);
    return withNodelay(options, (others) => {
      const { fd, socket, ...rest } = others;
      return (fd ?? socket) === undefined
        ? tcpClient(family, rest)
        : adoptedTcpClient(family, others, signal);
    });
  }

  override createServer(options: TCPServerOptions): ServerEngine {
    return withNodelay(options, (rest) => tcpServer(familyOf(this.policy), rest));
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
export interface TCPClientSocketHandle extends ProtocolClientSocketHandle<TCPProtocol> {}
/** A TCP connection over either IP family. */
export const TCPClientSocketHandle: ClientHandleName<TCPProtocol, TCPClientSocketHandle> =
  ProtocolClientSocketHandle(TCPProtocol);

/** A TCP server over either IP family. */
export interface TCPServerSocketHandle
  extends ProtocolServerSocketHandle<TCPProtocol, TCPClientSocketHandle> {}
/** A TCP server over either IP family. */
export const TCPServerSocketHandle: ServerHandleName<TCPProtocol, TCPServerSocketHandle> =
  ProtocolServerSocketHandle(TCPProtocol);

/** A TCP connection over IPv4. */
export interface TCPv4ClientSocketHandle extends ProtocolClientSocketHandle<TCPv4Protocol> {}
/** A TCP connection over IPv4. */
export const TCPv4ClientSocketHandle: ClientHandleName<TCPv4Protocol, TCPv4ClientSocketHandle> =
  ProtocolClientSocketHandle(TCPv4Protocol);

/** A TCP server over IPv4. */
export interface TCPv4ServerSocketHandle
  extends ProtocolServerSocketHandle<TCPv4Protocol, TCPv4ClientSocketHandle> {}
/** A TCP server over IPv4. */
export const TCPv4ServerSocketHandle: ServerHandleName<TCPv4Protocol, TCPv4ServerSocketHandle> =
  ProtocolServerSocketHandle(TCPv4Protocol);

/** A TCP connection over IPv6. */
export interface TCPv6ClientSocketHandle extends ProtocolClientSocketHandle<TCPv6Protocol> {}
/** A TCP connection over IPv6. */
export const TCPv6ClientSocketHandle: ClientHandleName<TCPv6Protocol, TCPv6ClientSocketHandle> =
  ProtocolClientSocketHandle(TCPv6Protocol);

/** A TCP server over IPv6. */
export interface TCPv6ServerSocketHandle
  extends ProtocolServerSocketHandle<TCPv6Protocol, TCPv6ClientSocketHandle> {}
/** A TCP server over IPv6. */
export const TCPv6ServerSocketHandle: ServerHandleName<TCPv6Protocol, TCPv6ServerSocketHandle> =
  ProtocolServerSocketHandle(TCPv6Protocol);
