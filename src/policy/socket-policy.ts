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

/** One value on each axis. Write one with `MakeSocketPolicy` or `makeSocketPolicy`. */
export interface SocketPolicy<
  A extends AddressingPolicyBase = AddressingPolicyBase,
  F extends FramingPolicyBase = FramingPolicyBase,
  C extends CommunicationPolicyBase = CommunicationPolicyBase,
  R extends ReadPolicyBase = ReadPolicyBase,
  W extends WritePolicyBase = WritePolicyBase,
  B extends BufferingPolicyBase = BufferingPolicyBase,
> {
  readonly addressing: PolicyClass<A>;
  readonly framing: PolicyClass<F>;
  readonly communication: PolicyClass<C>;
  readonly read: PolicyClass<R>;
  readonly write: PolicyClass<W>;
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

/** What `policy` lacks on the axis of `value`, as a sentence. */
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
