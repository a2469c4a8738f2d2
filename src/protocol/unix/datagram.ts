import { AF_UNIX } from '../../address/sockaddr.js';
import type { ClientEngine, ServerEngine } from '../../engine/engine.js';
import { makeSocketPolicy, type SocketPolicy, UNAddressingPolicy } from '../../policy/index.js';
import { DatagramSocketProtocol } from '../datagram-facet.js';
import { NativeSocketProtocol, type UNOptions } from '../native-socket-protocol.js';
import { CONNECTED_DATAGRAMS, UNCONNECTED_DATAGRAMS } from '../policies.js';
import {
  type ClientHandleName,
  ProtocolClientSocketHandle,
  ProtocolServerSocketHandle,
  type ServerHandleName,
} from '../protocol-handles.js';
import { UNSocketProtocol } from './unix-facet.js';

const CONNECTED = makeSocketPolicy(CONNECTED_DATAGRAMS, UNAddressingPolicy);

/** Unix sockets that keep the boundaries of messages. */
abstract class UNMessageProtocol extends NativeSocketProtocol.with(UNSocketProtocol, DatagramSocketProtocol) {
  abstract override readonly policy: SocketPolicy;

  override createClient(options: UNOptions): ClientEngine {
    return this.nativeClient({ domain: AF_UNIX, type: 'datagram' }, options);
  }
}

/** Unconnected Unix datagram sockets. */
export class UNDatagramProtocol extends UNMessageProtocol {
  readonly policy = makeSocketPolicy(UNCONNECTED_DATAGRAMS, UNAddressingPolicy);
}

/** Connected Unix datagram sockets. */
export class ConnectedUNDatagramProtocol extends UNMessageProtocol {
  readonly policy = CONNECTED;
}

/** Unix seqpacket sockets: connections that carry whole messages. */
export class UNSeqPacketProtocol extends UNMessageProtocol {
  readonly policy = CONNECTED;

  override createClient(options: UNOptions): ClientEngine {
    return this.nativeClient({ domain: AF_UNIX, type: 'seqpacket' }, options);
  }

  override createServer(options: UNOptions): ServerEngine {
    return this.nativeServer({ domain: AF_UNIX, type: 'seqpacket' }, options);
  }
}

/**
 * A Unix datagram socket for any number of peers. It needs the Linux binding. Unless it is bound it has no
 * name, so its peers cannot answer it.
 */
export interface UNDatagramClientSocketHandle extends ProtocolClientSocketHandle<UNDatagramProtocol> {}
/**
 * A Unix datagram socket for any number of peers. It needs the Linux binding. Unless it is bound it has no
 * name, so its peers cannot answer it.
 */
export const UNDatagramClientSocketHandle: ClientHandleName<
  UNDatagramProtocol,
  UNDatagramClientSocketHandle
> = ProtocolClientSocketHandle(UNDatagramProtocol);

/**
 * A Unix datagram socket for one peer. It needs the Linux binding.
 *
 * It learns that its peer has closed only by writing. That write fails with `ECONNREFUSED`, and Linux then
 * discards this socket's unread datagrams, so read the peer's last messages before you write. Later writes
 * fail with `ENOTCONN` until you `connect` again.
 */
export interface ConnectedUNDatagramClientSocketHandle
  extends ProtocolClientSocketHandle<ConnectedUNDatagramProtocol> {}
/**
 * A Unix datagram socket for one peer. It needs the Linux binding.
 *
 * It learns that its peer has closed only by writing. That write fails with `ECONNREFUSED`, and Linux then
 * discards this socket's unread datagrams, so read the peer's last messages before you write. Later writes
 * fail with `ENOTCONN` until you `connect` again.
 */
export const ConnectedUNDatagramClientSocketHandle: ClientHandleName<
  ConnectedUNDatagramProtocol,
  ConnectedUNDatagramClientSocketHandle
> = ProtocolClientSocketHandle(ConnectedUNDatagramProtocol);

/**
 * A Unix seqpacket connection, which carries whole messages. It needs the Linux binding. A read returns an
 * empty `Buffer` for an empty message, and `null` at the end.
 */
export interface UNSeqPacketClientSocketHandle extends ProtocolClientSocketHandle<UNSeqPacketProtocol> {}
/**
 * A Unix seqpacket connection, which carries whole messages. It needs the Linux binding. A read returns an
 * empty `Buffer` for an empty message, and `null` at the end.
 */
export const UNSeqPacketClientSocketHandle: ClientHandleName<
  UNSeqPacketProtocol,
  UNSeqPacketClientSocketHandle
> = ProtocolClientSocketHandle(UNSeqPacketProtocol);

/** A Unix seqpacket server. It needs the Linux binding. */
export interface UNSeqPacketServerSocketHandle
  extends ProtocolServerSocketHandle<UNSeqPacketProtocol, UNSeqPacketClientSocketHandle> {}
/** A Unix seqpacket server. It needs the Linux binding. */
export const UNSeqPacketServerSocketHandle: ServerHandleName<
  UNSeqPacketProtocol,
  UNSeqPacketServerSocketHandle
> = ProtocolServerSocketHandle(UNSeqPacketProtocol);
