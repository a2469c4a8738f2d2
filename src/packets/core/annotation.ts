import { checkString } from '../../common/arguments.js';
/** The key of an annotation: typed metadata that belongs to a whole packet, and is not part of its bytes. */
export interface Annotation<Value> {
  /** The label that `dump()` shows. */
  readonly name: string;
  /** What `getAnnotation` returns while the annotation is not set. */
  readonly defaultValue: Value;
}

/**
 * Makes the key of an annotation, for {@link Packet.setAnnotation} and {@link Packet.getAnnotation}. The
 * annotation reads as `defaultValue` until it is set.
 */
export function defineAnnotation<Value>(name: string, defaultValue: Value): Annotation<Value> {
  return Object.freeze({ name: checkString('name', name), defaultValue });
}

/** Copies plain data deeply. Instances of other classes, such as addresses, are shared instead of copied. */
export function copyValue<Value>(value: Value, seen = new Map<unknown, unknown>()): Value {
  if (typeof value !== 'object' || value === null) return value;
  if (seen.has(value)) return seen.get(value) as Value;
  if (Buffer.isBuffer(value)) return Buffer.from(value) as Value;
  if (ArrayBuffer.isView(value) || value instanceof Date) return structuredClone(value);
  const copy = (item: unknown): unknown => copyValue(item, seen);
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, copy(item)])) as Value;
  if (value instanceof Set) return new Set([...value].map(copy)) as Value;
  if (!Array.isArray(value) && Object.getPrototypeOf(value) !== Object.prototype) return value;
  const result = (Array.isArray(value) ? [...value] : { ...value }) as Record<string, unknown>;
  seen.set(value, result);
  for (const key of Object.keys(result)) result[key] = copy(result[key]);
  return result as Value;
}
