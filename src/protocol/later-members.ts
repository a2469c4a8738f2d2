// Keeps upgrades from breaking users' protocols. A new version may add a member to a built-in facet under a
// name that a user's facet or protocol already has. Such members are marked as "later", and give way to the
// user's member instead of causing a name clash.

import { type FacetClass, isAttached, type SocketFacet } from '../handle/facet.js';

/** The names of the later members, by the prototype that defines them. */
const laterKeys = new WeakMap<object, Set<PropertyKey>>();

/** Marks the members that a built-in facet did not have in the first release. */
export function addedLater<Facet extends SocketFacet>(
  { prototype }: FacetClass<Facet>,
  ...keys: (keyof Facet)[]
): void {
  for (const key of keys)
    defineMember(prototype, key, Object.getOwnPropertyDescriptor(prototype, key) as PropertyDescriptor, true);
}

/** Whether `object[key]` is a later member, and has not been overridden by a subclass. */
export function isLater(object: object | null, key: PropertyKey): boolean {
  if (object === null) return false;
  if (!Object.hasOwn(object, key)) return isLater(Object.getPrototypeOf(object), key);
  return laterKeys.get(object)?.has(key) === true;
}

/** Defines a member on a prototype, and records whether it is a later one. */
export function defineMember(
  prototype: object,
  key: PropertyKey,
  member: PropertyDescriptor,
  later: boolean,
): void {
  const keys = laterKeys.get(prototype) ?? new Set();
  laterKeys.set(prototype, keys);
  if (later) keys.add(key);
  else keys.delete(key);
  Object.defineProperty(prototype, key, later && member.get ? yieldingToFields(key, member) : member);
}

/**
 * Wraps a later accessor so that a user's field of the same name wins. No option can be set before the socket
 * exists, so an assignment at that time must be a constructor initialising its own field.
 */
function yieldingToFields(key: PropertyKey, { get, set }: PropertyDescriptor): PropertyDescriptor {
  return {
    configurable: true,
    get(this: SocketFacet): unknown {
      return isAttached(this) ? get?.call(this) : undefined;
    },
    set(this: SocketFacet, value: unknown): void {
      if (!isAttached(this))
        Object.defineProperty(this, key, { value, configurable: true, enumerable: true, writable: true });
      else if (set === undefined) throw new TypeError(`"${String(key)}" is read-only`);
      else set.call(this, value);
    },
  };
}
