import { inspect } from 'node:util';
import { AddressError } from './address-error.js';
import { AddressValue } from './address-value.js';

/** Describes any value as text, for an error. */
export function describe(value: unknown): string {
  if (typeof value === 'string' || value instanceof AddressValue) return value.toString();
  return inspect(value, { depth: 0, breakLength: Number.POSITIVE_INFINITY });
}

/** Refuses the non-strings that JavaScript callers can pass. */
export function requireText(value: unknown, kind: string): string {
  if (typeof value === 'string') return value;
  const type = value === null ? 'null' : typeof value;
  const found = value instanceof AddressValue ? value.constructor.name : type;
  throw new AddressError(describe(value), `expected ${kind} as text, got ${found}`);
}

/** Checks that `value` is a whole number from 0 to `max`. */
export function requireInteger(value: unknown, max: number, what: string, input?: string): number {
  // Adding zero turns -0 into 0, which deep equality would tell apart.
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= max) return value + 0;
  throw new AddressError(input ?? describe(value), `${what} must be a whole number from 0 to ${max}`);
}

/** Reads a plain decimal number from 0 to `max` out of a part of `input`. */
export function parseDecimal(digits: string, max: number, what: string, input: string): number {
  if (digits === '') throw new AddressError(input, `${what} is missing`);
  const value = isDecimal(digits) ? Number(digits) : undefined;
  if (value !== undefined && digits.length > 1 && digits.startsWith('0')) {
    throw new AddressError(input, `${what} has a leading zero, which some programs read as octal`);
  }
  return requireInteger(value, max, what, input);
}

/** Whether `text` is one or more ASCII digits. */
export function isDecimal(text: string): boolean {
  return /^[0-9]+$/.test(text);
}

/**
 * Prepares the argument of `equals` by parsing it if it is text. Malformed text gives `undefined`, not an
 * error.
 */
export function comparable(other: unknown, parse: (text: string) => unknown): unknown {
  if (typeof other !== 'string') return other;
  try {
    return parse(other);
  } catch (error) {
    if (error instanceof AddressError) return undefined;
    throw error;
  }
}
