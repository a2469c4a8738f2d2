// A program may already use a name that a later version adds to a built-in facet. Its own member then wins.

import { type FacetClass, isAttached, type SocketFacet } from '../handle/facet.js';

/** By the prototype that holds them. */
const laterKeys = new WeakMap<object, Set<PropertyKey>>();

/** Marks the members that a built-in facet did not have in the first release. */
export function addedLater<Facet extends SocketFacet>(
  { prototype }: FacetClass<Facet>,
  ...keys: (keyof Facet)[]
): void {
  for (const key of keys)
    defineMember(prototype, key, Object.getOwnPropertyDescriptor(prototype, key) as PropertyDescriptor, true);
}

/** Whether `object[key]` is such a member, and not one that a subclass has put over it. */
export function isLater(object: object | null, key: PropertyKey): boolean {
  if (object === null) return false;
  if (!Object.hasOwn(object, key)) return isLater(Object.getPrototypeOf(object), key);
  return laterKeys.get(object)?.has(key) === true;
}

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

/** No option can be used before the socket exists, so `this.name = value` in a constructor means a field. */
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
