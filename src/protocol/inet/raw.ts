import { AF_INET, AF_INET6 } from '../../address/sockaddr.js';
import { checkInteger, refuseUnknownOptions } from '../../common/arguments.js';
import type { ClientEngine } from '../../engine/engine.js';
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
import { RawV4AddressingPolicy, RawV6AddressingPolicy } from './raw-addressing.js';
import { RawSocketProtocol } from './raw-facet.js';

/** The options of raw IP sockets. */
export interface RawOptions extends AdoptOption {
  /** The protocol number in the IP header, from 1 to 255, such as 1 for ICMP or 58 for ICMPv6. */
  readonly ipProtocol: number;
}

/** Raw IP. An IPv4 socket reads each packet with its IP header, and an IPv6 socket without. */
abstract class RawProtocol extends NativeSocketProtocol.with(
  INetSocketProtocol,
  DatagramSocketProtocol,
  MulticastSocketProtocol,
  RawSocketProtocol,
) {
  abstract override readonly policy: SocketPolicy;

  override createClient({ ipProtocol, fd, ...rest }: RawOptions): ClientEngine {
    refuseUnknownOptions(rest);
    const domain = this.policy.is(INet4AddressingPolicy) ? AF_INET : AF_INET6;
    return this.nativeClient(
      { domain, type: 'raw', protocol: checkInteger('ipProtocol', ipProtocol, 1, 255) },
      { fd },
    );
  }
}

/** Unconnected raw IPv4. */
export class RawV4Protocol extends RawProtocol {
  readonly policy = makeSocketPolicy(
    UNCONNECTED_DATAGRAMS,
    RawV4AddressingPolicy as typeof INet4AddressingPolicy,
  );
}

/** Unconnected raw IPv6. */
export class RawV6Protocol extends RawProtocol {
  readonly policy = makeSocketPolicy(
    UNCONNECTED_DATAGRAMS,
    RawV6AddressingPolicy as typeof INet6AddressingPolicy,
  );
}

/** Connected raw IPv4. */
export class ConnectedRawV4Protocol extends RawProtocol {
  readonly policy = makeSocketPolicy(
    CONNECTED_DATAGRAMS,
    RawV4AddressingPolicy as typeof INet4AddressingPolicy,
  );
}

/** Connected raw IPv6. */
export class ConnectedRawV6Protocol extends RawProtocol {
  readonly policy = makeSocketPolicy(
    CONNECTED_DATAGRAMS,
    RawV6AddressingPolicy as typeof INet6AddressingPolicy,
  );
}

/** A raw IPv4 socket for any number of peers. It needs `CAP_NET_RAW`. */
export interface RawV4ClientSocketHandle extends ProtocolClientSocketHandle<RawV4Protocol> {}
/** A raw IPv4 socket for any number of peers. It needs `CAP_NET_RAW`. */
export const RawV4ClientSocketHandle: ClientHandleName<RawV4Protocol, RawV4ClientSocketHandle> =
  ProtocolClientSocketHandle(RawV4Protocol);

/** A raw IPv6 socket for any number of peers. It needs `CAP_NET_RAW`. */
export interface RawV6ClientSocketHandle extends ProtocolClientSocketHandle<RawV6Protocol> {}
/** A raw IPv6 socket for any number of peers. It needs `CAP_NET_RAW`. */
export const RawV6ClientSocketHandle: ClientHandleName<RawV6Protocol, RawV6ClientSocketHandle> =
  ProtocolClientSocketHandle(RawV6Protocol);

/** A raw IPv4 socket for one peer. It needs `CAP_NET_RAW`. */
export interface ConnectedRawV4ClientSocketHandle
  extends ProtocolClientSocketHandle<ConnectedRawV4Protocol> {}
/** A raw IPv4 socket for one peer. It needs `CAP_NET_RAW`. */
export const ConnectedRawV4ClientSocketHandle: ClientHandleName<
  ConnectedRawV4Protocol,
  ConnectedRawV4ClientSocketHandle
> = ProtocolClientSocketHandle(ConnectedRawV4Protocol);

/** A raw IPv6 socket for one peer. It needs `CAP_NET_RAW`. */
export interface ConnectedRawV6ClientSocketHandle
  extends ProtocolClientSocketHandle<ConnectedRawV6Protocol> {}
/** A raw IPv6 socket for one peer. It needs `CAP_NET_RAW`. */
export const ConnectedRawV6ClientSocketHandle: ClientHandleName<
  ConnectedRawV6Protocol,
  ConnectedRawV6ClientSocketHandle
> = ProtocolClientSocketHandle(ConnectedRawV6Protocol);
