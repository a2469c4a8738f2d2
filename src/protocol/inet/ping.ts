import { refuseUnknownOptions } from '../../common/arguments.js';
import { PING_V4, PING_V6 } from '../../engine/binding/sockets.js';
import type { ClientEngine } from '../../engine/engine.js';
import { codeOf, failure } from '../../engine/socket-error.js';
import {
  INet4AddressingPolicy,
  type INet6AddressingPolicy,
  makeSocketPolicy,
  type SocketPolicy,
} from '../../policy/index.js';
import { DatagramSocketProtocol } from '../datagram-facet.js';
import { type AdoptOption, NativeSocketProtocol } from '../native-socket-protocol.js';
import { CONNECTED_DATAGRAMS, UNCONNECTED_DATAGRAMS } from '../policies.js';
import { type ClientHandleName, ProtocolClientSocketHandle } from '../protocol-handles.js';
import { INetSocketProtocol } from './inet-facet.js';
import { MulticastSocketProtocol } from './multicast-facet.js';
import { PingV4AddressingPolicy, PingV6AddressingPolicy } from './raw-addressing.js';

/**
 * ICMP echo without privileges. The kernel fills in the identifier and the checksum, and delivers only the
 * replies to this socket's requests.
 */
abstract class PingProtocol extends NativeSocketProtocol.with(
  INetSocketProtocol,
  DatagramSocketProtocol,
  MulticastSocketProtocol,
) {
  abstract override readonly policy: SocketPolicy;

  override createClient({ fd, ...rest }: AdoptOption): ClientEngine {
    refuseUnknownOptions(rest);
    try {
      return this.nativeClient(this.policy.is(INet4AddressingPolicy) ? PING_V4 : PING_V6, { fd });
    } catch (cause) {
      if (codeOf(cause) !== 'EACCES') throw cause;
      // The usual advice about capabilities would mislead: the sysctl applies even to root.
      const reason = 'no group of this process is in the sysctl net.ipv4.ping_group_range';
      throw failure('EACCES', 'open a ping socket', { cause: (cause as Error).cause }, reason);
    }
  }
}

/** Unconnected ping over IPv4. */
export class PingV4Protocol extends PingProtocol {
  readonly policy = makeSocketPolicy(
    UNCONNECTED_DATAGRAMS,
    PingV4AddressingPolicy as typeof INet4AddressingPolicy,
  );
}

/** Unconnected ping over IPv6. */
export class PingV6Protocol extends PingProtocol {
  readonly policy = makeSocketPolicy(
    UNCONNECTED_DATAGRAMS,
    PingV6AddressingPolicy as typeof INet6AddressingPolicy,
  );
}

/** Connected ping over IPv4. */
export class ConnectedPingV4Protocol extends PingProtocol {
  readonly policy = makeSocketPolicy(
    CONNECTED_DATAGRAMS,
    PingV4AddressingPolicy as typeof INet4AddressingPolicy,
  );
}

/** Connected ping over IPv6. */
export class ConnectedPingV6Protocol extends PingProtocol {
  readonly policy = makeSocketPolicy(
    CONNECTED_DATAGRAMS,
    PingV6AddressingPolicy as typeof INet6AddressingPolicy,
  );
}

/** An IPv4 ping socket for any number of peers. `net.ipv4.ping_group_range` says who may open one. */
export interface PingV4ClientSocketHandle extends ProtocolClientSocketHandle<PingV4Protocol> {}
/** An IPv4 ping socket for any number of peers. `net.ipv4.ping_group_range` says who may open one. */
export const PingV4ClientSocketHandle: ClientHandleName<PingV4Protocol, PingV4ClientSocketHandle> =
  ProtocolClientSocketHandle(PingV4Protocol);

/** An IPv6 ping socket for any number of peers. `net.ipv4.ping_group_range` says who may open one. */
export interface PingV6ClientSocketHandle extends ProtocolClientSocketHandle<PingV6Protocol> {}
/** An IPv6 ping socket for any number of peers. `net.ipv4.ping_group_range` says who may open one. */
export const PingV6ClientSocketHandle: ClientHandleName<PingV6Protocol, PingV6ClientSocketHandle> =
  ProtocolClientSocketHandle(PingV6Protocol);

/** An IPv4 ping socket for one peer. `net.ipv4.ping_group_range` says who may open one. */
export interface ConnectedPingV4ClientSocketHandle
  extends ProtocolClientSocketHandle<ConnectedPingV4Protocol> {}
/** An IPv4 ping socket for one peer. `net.ipv4.ping_group_range` says who may open one. */
export const ConnectedPingV4ClientSocketHandle: ClientHandleName<
  ConnectedPingV4Protocol,
  ConnectedPingV4ClientSocketHandle
> = ProtocolClientSocketHandle(ConnectedPingV4Protocol);

/** An IPv6 ping socket for one peer. `net.ipv4.ping_group_range` says who may open one. */
export interface ConnectedPingV6ClientSocketHandle
  extends ProtocolClientSocketHandle<ConnectedPingV6Protocol> {}
/** An IPv6 ping socket for one peer. `net.ipv4.ping_group_range` says who may open one. */
export const ConnectedPingV6ClientSocketHandle: ClientHandleName<
  ConnectedPingV6Protocol,
  ConnectedPingV6ClientSocketHandle
> = ProtocolClientSocketHandle(ConnectedPingV6Protocol);
