import { AddressError, type SocketAddress } from '../address/index.js';
import { wrongType } from '../common/arguments.js';
import { otherCopyHint } from '../common/copies.js';
import { quote } from '../common/text.js';
import { failure } from '../engine/socket-error.js';
import {
  type AddressingPolicyBase,
  ConnectedCommunicationPolicy,
  DatagramFramingPolicy,
  NoAddressingPolicy,
  type PolicyClass,
  PolicyError,
  ReadablePolicy,
  SocketBufferingPolicy,
  type SocketPolicy,
  StreamFramingPolicy,
  UnconnectedCommunicationPolicy,
  WritablePolicy,
} from '../policy/index.js';
import { describeMismatch } from '../policy/socket-policy.js';

// The properties of a policy as bits, so that checking a call against the policy is one comparison.
export const READABLE = 1 << 0;
export const WRITABLE = 1 << 1;
export const STREAM = 1 << 2;
export const DATAGRAM = 1 << 3;
export const CONNECTED = 1 << 4;
export const UNCONNECTED = 1 << 5;
export const BUFFERED = 1 << 6;
export const ADDRESSED = 1 << 7;
export const HAS_BIND = 1 << 8;
export const HAS_LOCAL = 1 << 9;
export const HAS_CONNECT = 1 << 10;
export const HAS_PEER = 1 << 11;

const VALUES: readonly (readonly [number, PolicyClass])[] = [
  [READABLE, ReadablePolicy],
  [WRITABLE, WritablePolicy],
  [STREAM, StreamFramingPolicy],
  [DATAGRAM, DatagramFramingPolicy],
  [CONNECTED, ConnectedCommunicationPolicy],
  [UNCONNECTED, UnconnectedCommunicationPolicy],
  [BUFFERED, SocketBufferingPolicy],
];

/** What all sockets of one protocol share: their name, and what their policy permits. */
export class Traits {
  readonly name: string;
  readonly policy: SocketPolicy;
  readonly #permits: number;
  readonly #addressing: AddressingPolicyBase;

  constructor(name: string, policy: SocketPolicy) {
    const addressing = new (policy.addressing as new () => AddressingPolicyBase)();
    this.name = name;
    this.policy = policy;
    this.#addressing = addressing;
    this.#permits =
      VALUES.reduce((bits, [bit, value]) => (policy.is(value) ? bits | bit : bits), 0) |
      (policy.is(NoAddressingPolicy) ? 0 : ADDRESSED) |
      (addressing.hasBind ? HAS_BIND : 0) |
      (addressing.hasLocal ? HAS_LOCAL : 0) |
      (addressing.hasConnect ? HAS_CONNECT : 0) |
      (addressing.hasPeer ? HAS_PEER : 0);
  }

  permits(needs: number): boolean {
    return (this.#permits & needs) === needs;
  }

  require(needs: number, member: string): void {
    if (!this.permits(needs)) throw this.forbidden(needs & ~this.#permits, member);
  }

  /**
   * Whether an address from an engine is of the policy's class. A policy without addressing accepts anything.
   */
  acceptsAddress(address: unknown): boolean {
    return !this.permits(ADDRESSED) || this.#addressing.Address[Symbol.hasInstance](address);
  }

  /** The error for an address from `engine` that `acceptsAddress` has refused. */
  wrongAddress(engine: object, call: string, address: unknown): Error {
    const name = engine.constructor === Object ? 'the engine' : `the engine ${engine.constructor?.name}`;
    const gave = address === undefined ? 'no address' : `the address ${quote(String(address))}`;
    return failure(
      'EPROTO',
      call,
      {},
      `${name} of ${this.name} gave ${gave}, where the policy needs an ${this.#addressing.Address.name}`,
    );
  }

  /**
   * Parses a caller's address and checks its family, which the compiler cannot do for a general handle type.
   */
  toAddress(address: SocketAddress | string): SocketAddress {
    const { Address } = this.#addressing;
    if (typeof address === 'string') return Address.parse(address);
    if (Address[Symbol.hasInstance](address)) return address;
    if (typeof address?.toBytes !== 'function')
      throw wrongType('address', 'a socket address or its text', address);
    throw new AddressError(
      address.toString(),
      `this socket takes an ${Address.name}${otherCopyHint(address)}`,
    );
  }

  forbidden(missing: number, member: string): PolicyError {
    const reasons = VALUES.filter(([bit]) => missing & bit).map(([, value]) =>
      describeMismatch(this.policy, value),
    );
    if (missing >= ADDRESSED)
      reasons.push(`the addressing axis is ${this.policy.addressing.name}, which lacks it`);
    return new PolicyError(`${member} is not permitted on ${this.name}: ${reasons.join('; ')}`);
  }
}
