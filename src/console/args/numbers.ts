import { ArgumentError } from '../errors.js';
import { toToken } from '../language/token.js';
import { type Arg, type ArgOptions, scalar } from './arg.js';

/** The options of a number, which has to lie in the half-open interval from `min` to `below`. */
export interface NumberOptions<T extends number | bigint> extends ArgOptions<T> {
  /** The lowest value that is accepted. */
  readonly min?: T | undefined;
  /** The exclusive upper bound: values must be less than this. */
  readonly below?: T | undefined;
}

function numeric<T extends number | bigint>(
  typeName: string,
  read: (text: string) => T,
  { min, below, ...options }: NumberOptions<T> = {},
): Arg<T> {
  const parse = (text: string): T => {
    const value = read(text);
    // Negated, so that NaN lies in no interval.
    if (min !== undefined && !(value >= min)) throw new ArgumentError(`${text} is not at least ${min}`);
    if (below !== undefined && !(value < below)) throw new ArgumentError(`${text} is not below ${below}`);
    return value;
  };
  return scalar(typeName, parse, (value) => (Object.is(value, -0) ? '-0' : String(value)), options);
}

/** The value of a decimal or `0x` integer, if the text is one. */
export function readInteger(text: string): bigint | undefined {
  const [, sign, digits] = /^([+-]?)(\d+|0x[\da-f]+)$/i.exec(text) ?? [];
  if (digits === undefined) return undefined;
  return sign === '-' ? -BigInt(digits) : BigInt(digits);
}

function integer<T extends number | bigint>(
  typeName: string,
  convert: (value: bigint) => T,
  lowest?: bigint,
  highest?: bigint,
): (options?: NumberOptions<T>) => Arg<T> {
  const read = (text: string): T => {
    const value = readInteger(text);
    if (value === undefined) throw new ArgumentError(`${toToken(text)} is not an integer`);
    if (value < (lowest ?? value) || value > (highest ?? value))
      throw new ArgumentError(`${text} is out of range (${lowest} to ${highest})`);
    return convert(value);
  };
  return (options) => numeric(typeName, read, options);
}

const SAFE = BigInt(Number.MAX_SAFE_INTEGER);

/** The integer types. */
export const integers = {
  /** An integer that a `number` holds exactly. */
  int: integer('int', Number, -SAFE, SAFE),
  /** An `int` that is not negative. */
  uint: integer('uint', Number, 0n, SAFE),
  /** A signed 8-bit integer. */
  int8: integer('int8', Number, -0x80n, 0x7fn),
  /** An unsigned 8-bit integer. */
  uint8: integer('uint8', Number, 0n, 0xffn),
  /** A signed 16-bit integer. */
  int16: integer('int16', Number, -0x8000n, 0x7fffn),
  /** An unsigned 16-bit integer. */
  uint16: integer('uint16', Number, 0n, 0xffffn),
  /** A signed 32-bit integer. */
  int32: integer('int32', Number, -(2n ** 31n), 2n ** 31n - 1n),
  /** An unsigned 32-bit integer. */
  uint32: integer('uint32', Number, 0n, 2n ** 32n - 1n),
  /** A signed 64-bit integer, as a `bigint`. */
  int64: integer('int64', BigInt, -(2n ** 63n), 2n ** 63n - 1n),
  /** An unsigned 64-bit integer, as a `bigint`. */
  uint64: integer('uint64', BigInt, 0n, 2n ** 64n - 1n),
  /** An integer of any size. */
  bigint: integer('bigint', BigInt),
};

function readFloat(text: string): number {
  if (/^nan$/i.test(text)) return Number.NaN;
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  if (!/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text))
    throw new ArgumentError(`${toToken(text)} is not a number`);
  if (!Number.isFinite(Number(text))) throw new ArgumentError(`${text} is out of range`);
  return Number(text);
}

/** A decimal number, `inf` or `nan`. */
export function float(options?: NumberOptions<number>): Arg<number> {
  return numeric('float', readFloat, options);
}
