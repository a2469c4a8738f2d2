import { markAsOurs, otherCopyHint } from '../common/copies.js';
import { AddressingPolicyBase } from './addressing.js';
import {
  BufferingPolicyBase,
  CommunicationPolicyBase,
  FramingPolicyBase,
  ReadPolicyBase,
  WritePolicyBase,
} from './axes.js';
import { PolicyError } from './policy-error.js';

/** A value on any of the six axes. */
export type PolicyValue =
  | AddressingPolicyBase
  | FramingPolicyBase
  | CommunicationPolicyBase
  | ReadPolicyBase
  | WritePolicyBase
  | BufferingPolicyBase;

/** A policy value at run time: the class itself. */
export type PolicyClass<Value = PolicyValue> = abstract new () => Value;

/**
 * Describes what a socket can do, by one value on each of six axes. Make one with `MakeSocketPolicy` or
 * `makeSocketPolicy`.
 *
 * A function that is generic over a handle or a policy sees addresses as `SocketAddress`, and accepted
 * clients as its constraint describes them. To give callers their own type back, be generic over that type
 * itself:
 *
 * ```ts
 * // The same handle, with its protocol.
 * function shared<Handle extends Socket<'readable'>>(handle: Handle): Handle {
 *   return handle.share();
 * }
 * // The caller's kind of address.
 * async function senderOf<A extends SocketAddress>(socket: { readFrom(): Promise<Datagram<A>> }): Promise<A> {
 *   return (await socket.readFrom()).from;
 * }
 * // The caller's kind of client.
 * function next<Client>(listener: { accept(): Promise<Client> }): Promise<Client> {
 *   return listener.accept();
 * }
 * // TCP or TLS, with the TCP options.
 * type OverTCP = Socket<'stream' | 'readable' | 'writable' | 'ip'> & { protocol: TCPSocketProtocol };
 * ```
 *
 * The compiler refuses a few patterns:
 *
 * - You cannot pass a union of handles of two families to a function that is generic over the policy, such as
 *   `toNodeStream`. Assign the union to a `Socket<…>` first.
 * - One policy parameter cannot describe two handles of different families. Use a plain `Socket<…>` for each.
 * - `handle.role` and `handle.policy.is(…)` do not narrow a handle's type. Take a `Socket`, and use
 *   `checkSocketCast`.
 * - The result of `dynamicSocketCast` has only the target policy. If a member also needs what was already
 *   known about the handle, use `checkSocketCast`, which adds to it.
 */
export interface SocketPolicy<
  A extends AddressingPolicyBase = AddressingPolicyBase,
  F extends FramingPolicyBase = FramingPolicyBase,
  C extends CommunicationPolicyBase = CommunicationPolicyBase,
  R extends ReadPolicyBase = ReadPolicyBase,
  W extends WritePolicyBase = WritePolicyBase,
  B extends BufferingPolicyBase = BufferingPolicyBase,
> {
  /** Which kind of address the socket has. */
  readonly addressing: PolicyClass<A>;
  /** Whether the socket carries a byte stream or whole messages. */
  readonly framing: PolicyClass<F>;
  /** Whether the socket has one peer, or an address with each message. */
  readonly communication: PolicyClass<C>;
  /** Whether the socket receives. */
  readonly read: PolicyClass<R>;
  /** Whether the socket sends. */
  readonly write: PolicyClass<W>;
  /** Whether the socket has kernel buffer sizes. */
  readonly buffering: PolicyClass<B>;
  /** Whether this policy has `value`, or one derived from it, on the value's axis. */
  is(value: PolicyClass): boolean;
  /** Whether a handle with the policy `other` can be used as one with this policy. */
  isBaseOf(other: SocketPolicy): boolean;
  /** Like `isBaseOf`, but throws a `PolicyError` that names each axis that differs. */
  checkBaseOf(other: SocketPolicy): void;
  /** The names of the values that are specified. */
  toString(): string;
}

export type Axis = PolicyValue['axis'];
type AxisValues = Pick<SocketPolicy, Axis>;

export const UNSPECIFIED: AxisValues = {
  addressing: AddressingPolicyBase,
  framing: FramingPolicyBase,
  communication: CommunicationPolicyBase,
  read: ReadPolicyBase,
  write: WritePolicyBase,
  buffering: BufferingPolicyBase,
};

export const AXES = Object.keys(UNSPECIFIED) as readonly Axis[];

function derives(value: PolicyClass, base: PolicyClass): boolean {
  return value === base || value.prototype instanceof base;
}

export function axisOf(value: PolicyClass): Axis {
  const isClass = typeof value === 'function';
  const axis = AXES.find((axis) => isClass && derives(value, UNSPECIFIED[axis]));
  if (axis !== undefined) return axis;
  const given = isClass ? `the class ${value.name}` : `a value of type ${typeof value}`;
  throw new PolicyError(
    `Expected a policy value such as ReadablePolicy, but got ${given}${otherCopyHint(value)}`,
  );
}

/** Says how `policy` differs from `value` on that value's axis, for an error message. */
export function describeMismatch(policy: SocketPolicy, value: PolicyClass): string {
  const axis = axisOf(value);
  return `the ${axis} axis is ${policy[axis].name}, not ${value.name}`;
}

export class Policy implements SocketPolicy {
  declare readonly addressing: AxisValues['addressing'];
  declare readonly framing: AxisValues['framing'];
  declare readonly communication: AxisValues['communication'];
  declare readonly read: AxisValues['read'];
  declare readonly write: AxisValues['write'];
  declare readonly buffering: AxisValues['buffering'];

  constructor(values: AxisValues) {
    Object.freeze(Object.assign(this, values));
  }

  is(value: PolicyClass): boolean {
    return derives(this[axisOf(value)], value);
  }

  isBaseOf(other: SocketPolicy): boolean {
    return this.#missingFrom(other).length === 0;
  }

  checkBaseOf(other: SocketPolicy): void {
    const reasons = this.#missingFrom(other).map((value) => describeMismatch(other, value));
    if (reasons.length > 0) throw new PolicyError(`The policy does not fit: ${reasons.join('; ')}`);
  }

  toString(): string {
    const specified = AXES.filter((axis) => this[axis] !== UNSPECIFIED[axis]);
    return `SocketPolicy<${specified.map((axis) => this[axis].name).join(', ')}>`;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  #missingFrom(other: SocketPolicy): PolicyClass[] {
    if (!(other instanceof Policy))
      throw new PolicyError(`Expected a policy made by makeSocketPolicy()${otherCopyHint(other)}`);
    return AXES.map((axis) => this[axis]).filter((value) => !other.is(value));
  }
}

markAsOurs(Policy, ...Object.values(UNSPECIFIED));
