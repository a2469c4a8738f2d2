import type { Socket } from 'node:net';
import { checkBoolean, refuseUnknownOptions } from '../../common/arguments.js';
import { chooseBackend } from '../../engine/chooser/choice.js';
import { UNIX_STREAM, UnixClient } from '../../engine/chooser/unix-client.js';
import { UnixServer } from '../../engine/chooser/unix-server.js';
import type { Backend, ClientEngine, ServerEngine } from '../../engine/engine.js';
import { adoptConnection, adoptSocket } from '../../engine/native/adopt.js';
import { NativeStreamEngine } from '../../engine/native/stream-engine.js';
import { connectedStream } from '../../engine/node/foreign-socket.js';
import { wrapDescriptor } from '../../engine/node/sockets.js';
import { NodeUnixEngine } from '../../engine/node/unix.js';
import { makeSocketPolicy, UNAddressingPolicy } from '../../policy/index.js';
import {
  askedEngine,
  type EngineOption,
  type NodeSocketOption,
  refuseWhenAdopting,
} from '../engine-option.js';
import { NativeSocketProtocol, type UNOptions } from '../native-socket-protocol.js';
import { BYTE_STREAM } from '../policies.js';
import {
  type ClientHandleName,
  ProtocolClientSocketHandle,
  ProtocolServerSocketHandle,
  type ServerHandleName,
} from '../protocol-handles.js';
import { UNSocketProtocol } from './unix-facet.js';

const POLICY = makeSocketPolicy(BYTE_STREAM, UNAddressingPolicy);

/**
 * The options of Unix streams. Passing descriptors needs the native engine, so `receiveDescriptors` implies
 * `engine: 'native'`.
 */
export interface UNStreamOptions extends Omit<UNOptions, 'maxDatagramBytes'>, EngineOption {}

function check({ engine, fd, removeStale = false, receiveDescriptors = false, ...rest }: UNStreamOptions): {
  asked: Backend | undefined;
  fd: number | undefined;
  removeStale: boolean;
  receiveDescriptors: boolean;
} {
  refuseUnknownOptions(rest);
  const asked = askedEngine(
    engine,
    checkBoolean('receiveDescriptors', receiveDescriptors) && 'receiveDescriptors',
  );
  return { asked, fd, removeStale: checkBoolean('removeStale', removeStale), receiveDescriptors };
}

/** Unix stream sockets. */
export class UNStreamProtocol extends NativeSocketProtocol.with(UNSocketProtocol) {
  readonly policy = POLICY;

  override createClient(
    { socket, ...given }: UNStreamOptions & NodeSocketOption<Socket>,
    signal?: AbortSignal,
  ): ClientEngine | Promise<ClientEngine> {
    const { asked, ...options } = check(given);
    if (socket !== undefined) {
      refuseWhenAdopting({ fd: options.fd, engine: asked === 'native' ? asked : undefined });
      return connectedStream(socket, 'unix', signal).then(() => new NodeUnixEngine(socket));
    }
    if (asked === 'native') return this.nativeClient(UNIX_STREAM.kind, options);
    const backend = chooseBackend(asked);
    if (options.fd === undefined) return new UnixClient(backend, options.removeStale);
    const descriptor = adoptConnection(options.fd, UNIX_STREAM.kind);
    return backend === 'native'
      ? new NativeStreamEngine(descriptor, UNIX_STREAM, true)
      : new NodeUnixEngine(wrapDescriptor(descriptor.handOver()));
  }

  override createServer(given: UNStreamOptions): ServerEngine {
    const { asked, ...options } = check(given);
    if (asked === 'native') return this.nativeServer(UNIX_STREAM.kind, options);
    const listener = new UnixServer(asked, options.removeStale);
    return options.fd === undefined
      ? listener
      : listener.adopt(adoptSocket(options.fd, UNIX_STREAM.kind, 'server'));
  }
}

/** A Unix stream connection. */
export interface UNStreamClientSocketHandle extends ProtocolClientSocketHandle<UNStreamProtocol> {}
/** A Unix stream connection. */
export const UNStreamClientSocketHandle: ClientHandleName<UNStreamProtocol, UNStreamClientSocketHandle> =
  ProtocolClientSocketHandle(UNStreamProtocol);

/** A Unix stream server. */
export interface UNStreamServerSocketHandle
  extends ProtocolServerSocketHandle<UNStreamProtocol, UNStreamClientSocketHandle> {}
/** A Unix stream server. */
export const UNStreamServerSocketHandle: ServerHandleName<UNStreamProtocol, UNStreamServerSocketHandle> =
  ProtocolServerSocketHandle(UNStreamProtocol);
