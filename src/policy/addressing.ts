import { anySocketAddress } from '../address/any-socket-address.js';
import {
  INet4SocketAddress,
  INet6SocketAddress,
  INetSocketAddress,
  LLSocketAddress,
  type SocketAddressType,
  UNSocketAddress,
} from '../address/index.js';

/**
 * The base of the addressing axis. As a value it stands for any addressing, and is also exported as
 * `UnspecifiedAddressingPolicy`.
 *
 * A subclass names its address class in `Address`. It gives handles `bind`, `local`, `connect` and `peer` by
 * setting the matching flags to `true`.
 */
export abstract class AddressingPolicyBase {
  /** The axis that this value belongs to. */
  readonly axis = 'addressing';
  /** The class of the addresses that handles take and return. */
  readonly Address: SocketAddressType = anySocketAddress;
  /** Whether handles have `bind`. */
  readonly hasBind: boolean = false;
  /** Whether handles have `local`. */
  readonly hasLocal: boolean = false;
  /** Whether connected client handles have `connect`. */
  readonly hasConnect: boolean = false;
  /** Whether connected client handles have `peer`. */
  readonly hasPeer: boolean = false;
}

/**
 * The socket has no address, like a pipe or a TAP device.
 *
 * A connected server with this value has no `listen` or `accept`. It is therefore not assignable to a server
 * type with unspecified addressing, which has them. This is the only exception to the rule that a handle fits
 * any type with a more general policy.
 */
export class NoAddressingPolicy extends AddressingPolicyBase {
  declare private readonly hasNoAddress: true;
}

/** Any `SocketAddress`, with `bind`, `local`, `connect` and `peer`. */
export class BSDAddressingPolicy extends AddressingPolicyBase {
  declare private readonly isBSD: true;
  override readonly hasBind = true;
  override readonly hasLocal = true;
  override readonly hasConnect = true;
  override readonly hasPeer = true;
}

/** Unix paths and abstract names. */
export class UNAddressingPolicy extends BSDAddressingPolicy {
  declare private readonly isUnix: true;
  override readonly Address: SocketAddressType<UNSocketAddress> = UNSocketAddress;
}

/** Link-layer addresses. */
export class LLAddressingPolicy extends BSDAddressingPolicy {
  declare private readonly isLinkLayer: true;
  override readonly Address: SocketAddressType<LLSocketAddress> = LLSocketAddress;
}

/** IP addresses of either family, with a port. */
export class INetAddressingPolicy extends BSDAddressingPolicy {
  declare private readonly isINet: true;
  override readonly Address: SocketAddressType<INetSocketAddress> = INetSocketAddress;
}

/** IPv4 addresses with a port. */
export class INet4AddressingPolicy extends INetAddressingPolicy {
  declare private readonly isINet4: true;
  override readonly Address: SocketAddressType<INet4SocketAddress> = INet4SocketAddress;
}

/** IPv6 addresses with a port. */
export class INet6AddressingPolicy extends INetAddressingPolicy {
  declare private readonly isINet6: true;
  override readonly Address: SocketAddressType<INet6SocketAddress> = INet6SocketAddress;
}
