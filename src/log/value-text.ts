import { inspect } from 'node:util';

const LIMITS = { depth: 4, maxArrayLength: 100, maxStringLength: 8192, breakLength: Infinity, compact: true };

/** A value as text. An object shows its fields, unless it has a text of its own, as an address has. */
export function valueText(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(value);
  const hasText =
    !Array.isArray(value) && (typeof value.toString === 'function' || Symbol.toPrimitive in value);
  const text = hasText ? String(value) : undefined;
  return text === undefined || /^\[object [\w ]+\]$/.test(text) ? inspect(value, LIMITS) : text;
}
