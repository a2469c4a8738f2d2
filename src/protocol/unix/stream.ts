import type { Socket } from 'node:net';
import { checkBoolean, refuseUnknownOptions } from '../../common/arguments.js';
import type { ClientEngine, ServerEngine } from '../../engine/engine.js';
import { adoptConnection, adoptSocket } from '../../engine/native/adopt.js';
import { connectedStream } from '../../engine/node/foreign-socket.js';
import { UnixEngine } from '../../engine/node/unix-engine.js';
import { UnixListener } from '../../engine/node/unix-listener.js';
import { UNIX_STREAM } from '../../engine/node/unix-path.js';
import { makeSocketPolicy, UNAddressingPolicy } from '../../policy/index.js';
import {
  type EngineOption,
  type NodeSocketOption,
  refuseBesideSocket,
  wantsNative,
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

/** The options of Unix streams. Passing descriptors takes the native engine, which `receiveDescriptors` implies. */
export interface UNStreamOptions extends Omit<UNOptions, 'maxDatagramBytes'>, EngineOption {}

function check({ engine, fd, removeStale = false, receiveDescriptors = false, ...rest }: UNStreamOptions): {
  native: boolean;
  fd: number | undefined;
  removeStale: boolean;
  receiveDescriptors: boolean;
} {
  refuseUnknownOptions(rest);
  const native = wantsNative(
    engine,
    checkBoolean('receiveDescriptors', receiveDescriptors) && 'receiveDescriptors',
  );
  return { native, fd, removeStale: checkBoolean('removeStale', removeStale), receiveDescriptors };
}

/** Unix stream sockets. */
export class UNStreamProtocol extends NativeSocketProtocol.with(UNSocketProtocol) {
  readonly policy = POLICY;

  override createClient(
    { socket, ...given }: UNStreamOptions & NodeSocketOption<Socket>,
    signal?: AbortSignal,
  ): ClientEngine | Promise<ClientEngine> {
    const { native, ...options } = check(given);
    if (socket !== undefined) {
      refuseBesideSocket({ fd: options.fd, engine: native ? 'native' : undefined });
      return connectedStream(socket, 'unix', signal).then(() => new UnixEngine(undefined).accept(socket));
    }
    if (native) return this.nativeClient(UNIX_STREAM.kind, options);
    const engine = new UnixEngine(undefined, options.removeStale);
    return options.fd === undefined ? engine : engine.accept(adoptConnection(options.fd, UNIX_STREAM.kind));
  }

  override createServer(given: UNStreamOptions): ServerEngine {
    const { native, ...options } = check(given);
    if (native) return this.nativeServer(UNIX_STREAM.kind, options);
    const listener = new UnixListener(options.removeStale);
    return options.fd === undefined
      ? listener
      : listener.adopt(adoptSocket(options.fd, UNIX_STREAM.kind, 'server'));
  }
}

/** A Unix stream connection. */
export type UNStreamClientSocketHandle = ProtocolClientSocketHandle<UNStreamProtocol>;
/** A Unix stream connection. */
export const UNStreamClientSocketHandle: ClientHandleName<UNStreamProtocol> =
  ProtocolClientSocketHandle(UNStreamProtocol);

/** A Unix stream server. */
export type UNStreamServerSocketHandle = ProtocolServerSocketHandle<UNStreamProtocol>;
/** A Unix stream server. */
export const UNStreamServerSocketHandle: ServerHandleName<UNStreamProtocol> =
  ProtocolServerSocketHandle(UNStreamProtocol);
