import type { AddressingPolicyBase } from './addressing.js';
import type {
  BufferingPolicyBase,
  CommunicationPolicyBase,
  FramingPolicyBase,
  ReadPolicyBase,
  WritePolicyBase,
} from './axes.js';
import { PolicyError } from './policy-error.js';
import {
  type Axis,
  axisOf,
  Policy,
  type PolicyClass,
  type PolicyValue,
  type SocketPolicy,
  UNSPECIFIED,
} from './socket-policy.js';

/** Takes the place of an invalid type, so that the compiler's error message includes the reason. */
export interface PolicyTypeError<Reason extends string> {
  readonly error: Reason;
}

type PolicyList = readonly [(SocketPolicy | PolicyValue)?, ...PolicyValue[]];

// The axis of the first value in the list. `| object` makes the condition always true, so that a value that
// is a type parameter yields `unknown` instead of leaving the whole list unresolved. Generic code then still
// sees the members that the other values permit.
type HeadAxis<List> = List extends readonly [{ readonly axis: infer On }, ...unknown[]] | object ? On : never;

/** The axes that have more than one value in the list, or `never`. */
type RepeatedAxis<List, Seen = never> = List extends readonly [unknown, ...infer Rest]
  ? Extract<HeadAxis<List>, Seen> | RepeatedAxis<Rest, Seen | Extract<HeadAxis<List>, Axis>>
  : never;

// On a duplicate, the error type replaces `Valid`. If the two were intersected, the compiler would add a
// second, confusing message about `Valid`.
type OneValuePerAxis<List, Valid> = [RepeatedAxis<List>] extends [never]
  ? Valid
  : PolicyTypeError<`two values for the ${RepeatedAxis<List>} axis`>;

/** The list's value on the axis of `Base`. It looks first among the values that are not type parameters. */
type ValueOn<List, Base extends PolicyValue, Whole = List> = List extends readonly [
  infer First,
  ...infer Rest,
]
  ? HeadAxis<List> extends Base['axis']
    ? Extract<First, Base>
    : ValueOn<Rest, Base, Whole>
  : LastOn<Whole, Base>;

/**
 * The fallback of `ValueOn`. It searches from the end, so that a whole policy in first place supplies an axis
 * only if no single value does.
 */
type LastOn<List, Base extends PolicyValue> = List extends readonly [...infer Rest, infer Last]
  ? Last extends Base
    ? Last
    : Last extends { readonly [On in Base['axis']]: PolicyClass<infer Default extends Base> }
      ? Default
      : LastOn<Rest, Base>
  : Base;

// The result must be the interface `SocketPolicy`. With a mapped type, the compiler would compare two
// policies by their lists, so the order of the values would matter. The condition keeps the name `PolicyOf`
// out of hovers.
type PolicyOf<List> = List extends readonly unknown[]
  ? SocketPolicy<
      ValueOn<List, AddressingPolicyBase>,
      ValueOn<List, FramingPolicyBase>,
      ValueOn<List, CommunicationPolicyBase>,
      ValueOn<List, ReadPolicyBase>,
      ValueOn<List, WritePolicyBase>,
      ValueOn<List, BufferingPolicyBase>
    >
  : never;

/**
 * The policy type with these values, in any order, as in
 * `MakeSocketPolicy<[ReadablePolicy, StreamFramingPolicy]>`. If the list starts with a whole policy, that
 * supplies the other axes. Otherwise they are unspecified. Two values for one axis are a compile error.
 */
export type MakeSocketPolicy<List extends OneValuePerAxis<Spread<List>, PolicyList>> = PolicyOf<List>;

// A mapped type is resolved late, which lets the constraint above mention its own parameter.
type Spread<List> = { [Index in keyof List]: List[Index] };

type Instances<List> = {
  [Index in keyof List]: List[Index] extends PolicyClass<infer Value> ? Value : List[Index];
};

/**
 * Makes a policy object from these values, in any order. If the list starts with a whole policy, that
 * supplies the other axes. Otherwise they are unspecified.
 *
 * Two values for one axis are a compile error, and throw a `PolicyError` at run time. A duplicate that comes
 * through a type parameter is caught only at run time.
 */
export function makeSocketPolicy<
  List extends readonly PolicyClass[] | readonly [SocketPolicy, ...PolicyClass[]],
>(this: OneValuePerAxis<Instances<List>, unknown>, ...list: List): PolicyOf<Instances<List>>;
export function makeSocketPolicy(...list: (SocketPolicy | PolicyClass)[]): SocketPolicy {
  const defaults = list[0] instanceof Policy ? list.shift() : UNSPECIFIED;
  const given: Partial<Record<Axis, PolicyClass>> = {};
  for (const value of list) {
    if (value instanceof Policy) throw new PolicyError('A whole policy can only stand in first place');
    const axis = axisOf(value as PolicyClass);
    const earlier = given[axis];
    given[axis] = value as PolicyClass;
    if (earlier !== undefined) {
      throw new PolicyError(`Two values for the ${axis} axis: ${earlier.name} and ${given[axis].name}`);
    }
  }
  return new Policy({ ...defaults, ...given } as SocketPolicy);
}
