import { checkFunction, checkInteger, MAX_INT32 } from '../../common/arguments.js';
import type { ClientEngine, ServerEngine } from '../../engine/index.js';
import { INetAddressingPolicy, makeSocketPolicy } from '../../policy/index.js';
import { BSDSocketProtocol } from '../bsd-facet.js';
import { ConcreteSocketProtocol } from '../concrete-socket-protocol.js';
import { INetSocketProtocol } from '../inet/inet-facet.js';
import {
  type TCPClientOptions,
  type TCPServerOptions,
  tcpClient,
  tcpServer,
  withNodelay,
} from '../inet/tcp-engines.js';
import { TCPSocketProtocol } from '../inet/tcp-facet.js';
import { BYTE_STREAM } from '../policies.js';
import {
  type ClientHandleName,
  ProtocolClientSocketHandle,
  ProtocolServerSocketHandle,
  type ServerHandleName,
} from '../protocol-handles.js';
import { TlsClientEngine } from './client-engine.js';
import { clientHandshakes } from './client-handshake.js';
import { TlsListener } from './listener.js';
import {
  splitClientOptions,
  splitServerOptions,
  type TLSClientOptions,
  type TLSServerOptions,
} from './options.js';
import { ServerKeys } from './server-keys.js';
import { TLSSocketProtocol } from './tls-facet.js';

const POLICY = makeSocketPolicy(BYTE_STREAM, INetAddressingPolicy);

/**
 * Turns `nodelay` on by default. Without it, the first write would wait until the handshake's last message is
 * acknowledged.
 */
function undelayed<Options extends object>(
  options: Options & { readonly nodelay?: boolean | undefined },
): Options & { nodelay: boolean } {
  return { ...options, nodelay: options.nodelay ?? true };
}

/** TLS over TCP, on either IP family. */
export class TLSProtocol extends ConcreteSocketProtocol.with(
  BSDSocketProtocol,
  INetSocketProtocol,
  TCPSocketProtocol,
  TLSSocketProtocol,
) {
  readonly policy = POLICY;

  override async createClient(
    options: TLSClientOptions & Omit<TCPClientOptions, 'fd' | 'socket'>,
  ): Promise<ClientEngine> {
    const { native, rules, rest } = splitClientOptions(options);
    const tcp = withNodelay(undelayed(rest), (others) => tcpClient('either', others));
    return new TlsClientEngine(tcp, clientHandshakes(native), rules);
  }

  override async createServer({
    maxHandshakes = 1024,
    onHandshakeError,
    ...options
  }: TLSServerOptions & TCPServerOptions): Promise<ServerEngine> {
    checkInteger('maxHandshakes', maxHandshakes, 1, MAX_INT32);
    if (onHandshakeError !== undefined) checkFunction('onHandshakeError', onHandshakeError);
    const { native, rules, rest } = splitServerOptions(options);
    const keys = new ServerKeys(native);
    return new TlsListener(
      withNodelay(undelayed(rest), (others) => tcpServer('either', others)),
      keys,
      rules,
      maxHandshakes,
      onHandshakeError,
    );
  }
}

/** A TLS connection over either IP family. */
export interface TLSClientSocketHandle extends ProtocolClientSocketHandle<TLSProtocol> {}
/** A TLS connection over either IP family. It verifies the server by default. */
export const TLSClientSocketHandle: ClientHandleName<TLSProtocol, TLSClientSocketHandle> =
  ProtocolClientSocketHandle(TLSProtocol);

/** A TLS server over either IP family. */
export interface TLSServerSocketHandle
  extends ProtocolServerSocketHandle<TLSProtocol, TLSClientSocketHandle> {}
/** A TLS server over either IP family. It accepts clients once their handshake is done. */
export const TLSServerSocketHandle: ServerHandleName<TLSProtocol, TLSServerSocketHandle> =
  ProtocolServerSocketHandle(TLSProtocol);
