// Checks of callers' arguments. They throw errors with the same codes as Node's own.

import { types } from 'node:util';
import { otherCopyHint } from './copies.js';
import { quote } from './text.js';

export const MAX_INT32 = 2 ** 31 - 1;

function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return `an instance of ${value.constructor?.name ?? 'Object'}`;
}

export function wrongType(name: string, expected: string, value: unknown): TypeError {
  const error = new TypeError(
    `"${name}" must be ${expected}, but is ${describe(value)}${otherCopyHint(value)}`,
  );
  return Object.assign(error, { code: 'ERR_INVALID_ARG_TYPE' });
}

export function outOfRange(name: string, expected: string, value: unknown): RangeError {
  const error = new RangeError(`"${name}" must be ${expected}, but is ${describe(value)}`);
  return Object.assign(error, { code: 'ERR_OUT_OF_RANGE' });
}

export function invalidArgument(message: string): TypeError {
  return Object.assign(new TypeError(message), { code: 'ERR_INVALID_ARG_VALUE' });
}

export function checkInteger(
  name: string,
  value: unknown,
  min: number,
  max = Number.MAX_SAFE_INTEGER,
): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  throw outOfRange(name, `an integer ${range}`, value);
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value !== 'boolean') throw wrongType(name, 'true or false', value);
  return value;
}

export function checkString(name: string, value: unknown): string {
  if (typeof value !== 'string') throw wrongType(name, 'a string', value);
  return value;
}

export function checkFunction<Callback>(name: string, value: Callback): Callback {
  if (typeof value !== 'function') throw wrongType(name, 'a function', value);
  return value;
}

export function checkNanoseconds(name: string, value: unknown, min?: bigint): bigint {
  if (typeof value !== 'bigint') throw wrongType(name, 'a bigint of nanoseconds', value);
  if (min !== undefined && value < min) throw outOfRange(name, `at least ${min}`, value);
  return value;
}

export function checkChoice<const Choice extends string>(
  name: string,
  value: unknown,
  choices: readonly Choice[],
): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw wrongType(name, `one of ${choices.map((choice) => `'${choice}'`).join(', ')}`, value);
}

export function checkArray<Item>(name: string, value: readonly Item[]): readonly Item[] {
  if (!Array.isArray(value)) throw wrongType(name, 'an array', value);
  return value;
}

export function checkOptions(options: unknown): void {
  if (typeof options !== 'object' || options === null) throw wrongType('options', 'an object', options);
}

/**
 * Throws if `rest`, the remainder of a destructured options object, has a value. This catches misspellings.
 */
export function refuseUnknownOptions(rest: object, owner = 'this kind of socket'): void {
  for (const name of Object.keys(rest)) {
    if (rest[name as keyof object] === undefined) continue;
    throw invalidArgument(`${quote(name)} is not an option of ${owner}`);
  }
}

export function toBytes(name: string, data: unknown): Uint8Array {
  if (data instanceof Uint8Array) return data;
  if (typeof data === 'string') return Buffer.from(data);
  // `instanceof` is not enough, because test runners and `node:vm` have their own copies of these classes.
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (types.isAnyArrayBuffer(data)) return new Uint8Array(data);
  throw wrongType(name, 'a Uint8Array or a string, an ArrayBuffer or a view of one', data);
}
