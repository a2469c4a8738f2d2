import type { ClientEngine } from '../../engine/engine.js';
import {
  INet4AddressingPolicy,
  INet6AddressingPolicy,
  INetAddressingPolicy,
  makeSocketPolicy,
} from '../../policy/index.js';
import { CONNECTED_DATAGRAMS } from '../policies.js';
import { type ClientHandleName, ProtocolClientSocketHandle } from '../protocol-handles.js';
import { type UDPOptions, UDPProtocolBase } from './udp-base.js';

/** Connected UDP over either IP family. */
export class ConnectedUDPProtocol extends UDPProtocolBase {
  readonly policy = makeSocketPolicy(CONNECTED_DATAGRAMS, INetAddressingPolicy);

  /** Takes the options of UDP, except the one that only an unconnected socket can use. */
  override createClient(options: Omit<UDPOptions, 'replyFromDestination'>): ClientEngine {
    return super.createClient(options);
  }
}

/** Connected UDP over IPv4. */
export class ConnectedUDPv4Protocol extends ConnectedUDPProtocol {
  override readonly policy = makeSocketPolicy(CONNECTED_DATAGRAMS, INet4AddressingPolicy);
}

/** Connected UDP over IPv6. */
export class ConnectedUDPv6Protocol extends ConnectedUDPProtocol {
  override readonly policy = makeSocketPolicy(CONNECTED_DATAGRAMS, INet6AddressingPolicy);
}

/**
 * A UDP socket over either IP family, for one peer. If it connects again, it keeps its port and options. It
 * then sends from the new route's source address, unless it was bound to a specific address.
 */
export interface ConnectedUDPClientSocketHandle extends ProtocolClientSocketHandle<ConnectedUDPProtocol> {}
/**
 * A UDP socket over either IP family, for one peer. If it connects again, it keeps its port and options. It
 * then sends from the new route's source address, unless it was bound to a specific address.
 */
export const ConnectedUDPClientSocketHandle: ClientHandleName<
  ConnectedUDPProtocol,
  ConnectedUDPClientSocketHandle
> = ProtocolClientSocketHandle(ConnectedUDPProtocol);

/** A UDP socket over IPv4, for one peer. See {@link ConnectedUDPClientSocketHandle}. */
export interface ConnectedUDPv4ClientSocketHandle
  extends ProtocolClientSocketHandle<ConnectedUDPv4Protocol> {}
/** A UDP socket over IPv4, for one peer. See {@link ConnectedUDPClientSocketHandle}. */
export const ConnectedUDPv4ClientSocketHandle: ClientHandleName<
  ConnectedUDPv4Protocol,
  ConnectedUDPv4ClientSocketHandle
> = ProtocolClientSocketHandle(ConnectedUDPv4Protocol);

/** A UDP socket over IPv6, for one peer. See {@link ConnectedUDPClientSocketHandle}. */
export interface ConnectedUDPv6ClientSocketHandle
  extends ProtocolClientSocketHandle<ConnectedUDPv6Protocol> {}
/** A UDP socket over IPv6, for one peer. See {@link ConnectedUDPClientSocketHandle}. */
export const ConnectedUDPv6ClientSocketHandle: ClientHandleName<
  ConnectedUDPv6Protocol,
  ConnectedUDPv6ClientSocketHandle
> = ProtocolClientSocketHandle(ConnectedUDPv6Protocol);
