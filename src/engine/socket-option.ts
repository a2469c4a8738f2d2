import { checkBoolean, checkInteger } from '../common/arguments.js';

/** A socket option, with its name and numbers on Linux. */
export interface SocketOption<Value> {
  /** The kernel's name, such as `'SO_RCVBUF'`. */
  readonly name: string;
  readonly level: number;
  readonly code: number;
  /** The same option on an IPv6 socket, where it differs. */
  readonly ipv6?: SocketOption<Value>;
  /** Set where each value adds to the earlier ones, as group memberships do. */
  readonly cumulative?: boolean;
  /** The most bytes that reading the option gives. */
  readonly size: number;
  encode(value: Value): Uint8Array;
  decode(bytes: Uint8Array): Value;
}

export function encodeInts(...values: number[]): Uint8Array {
  return new Uint8Array(Int32Array.from(values).buffer);
}

export function decodeInt(bytes: Uint8Array, index = 0): number {
  const int = new Int32Array(1);
  new Uint8Array(int.buffer).set(bytes.subarray(index * 4, index * 4 + 4));
  return int[0] as number;
}

/** An option whose value is an `int`, for a facet's `readOption` and `writeOption`. */
export function intOption(name: string, level: number, code: number): SocketOption<number> {
  return {
    name,
    level,
    code,
    size: 4,
    encode: (value) => encodeInts(checkInteger(name, value, -(2 ** 31), 2 ** 32 - 1)),
    decode: decodeInt,
  };
}

/** An option that is on or off, for a facet's `readOption` and `writeOption`. */
export function flagOption(name: string, level: number, code: number): SocketOption<boolean> {
  return {
    name,
    level,
    code,
    size: 4,
    encode: (on) => encodeInts(Number(checkBoolean(name, on))),
    decode: (bytes) => decodeInt(bytes) !== 0,
  };
}
