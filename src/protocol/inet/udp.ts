import {
  INet4AddressingPolicy,
  INet6AddressingPolicy,
  INetAddressingPolicy,
  makeSocketPolicy,
} from '../../policy/index.js';
import { UNCONNECTED_DATAGRAMS } from '../policies.js';
import { type ClientHandleName, ProtocolClientSocketHandle } from '../protocol-handles.js';
import { UDPProtocolBase } from './udp-base.js';

/** Unconnected UDP over either IP family. */
export class UDPProtocol extends UDPProtocolBase {
  readonly policy = makeSocketPolicy(UNCONNECTED_DATAGRAMS, INetAddressingPolicy);
}

/** Unconnected UDP over IPv4. */
export class UDPv4Protocol extends UDPProtocol {
  override readonly policy = makeSocketPolicy(UNCONNECTED_DATAGRAMS, INet4AddressingPolicy);
}

/** Unconnected UDP over IPv6. */
export class UDPv6Protocol extends UDPProtocol {
  override readonly policy = makeSocketPolicy(UNCONNECTED_DATAGRAMS, INet6AddressingPolicy);
}

/**
 * A UDP socket over either IP family, for any number of peers. A UDP server uses this name too: bind it, and
 * answer each `readFrom` with `writeTo`. On a wildcard address, open it with `replyFromDestination: true`.
 */
export interface UDPClientSocketHandle extends ProtocolClientSocketHandle<UDPProtocol> {}
/**
 * A UDP socket over either IP family, for any number of peers. A UDP server uses this name too: bind it, and
 * answer each `readFrom` with `writeTo`. On a wildcard address, open it with `replyFromDestination: true`.
 */
export const UDPClientSocketHandle: ClientHandleName<UDPProtocol, UDPClientSocketHandle> =
  ProtocolClientSocketHandle(UDPProtocol);

/** A UDP client or server over IPv4. See {@link UDPClientSocketHandle}. */
export interface UDPv4ClientSocketHandle extends ProtocolClientSocketHandle<UDPv4Protocol> {}
/** A UDP client or server over IPv4. See {@link UDPClientSocketHandle}. */
export const UDPv4ClientSocketHandle: ClientHandleName<UDPv4Protocol, UDPv4ClientSocketHandle> =
  ProtocolClientSocketHandle(UDPv4Protocol);

/** A UDP client or server over IPv6. See {@link UDPClientSocketHandle}. */
export interface UDPv6ClientSocketHandle extends ProtocolClientSocketHandle<UDPv6Protocol> {}
/** A UDP client or server over IPv6. See {@link UDPClientSocketHandle}. */
export const UDPv6ClientSocketHandle: ClientHandleName<UDPv6Protocol, UDPv6ClientSocketHandle> =
  ProtocolClientSocketHandle(UDPv6Protocol);
