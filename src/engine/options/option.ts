import { checkBoolean, checkInteger, MAX_INT32 } from '../../common/arguments.js';
import { decodeName } from '../binding/interface-request.js';

/** A socket option, with its name and numbers on Linux. */
export interface SocketOption<Value> {
  /** The kernel's name, such as `'SO_RCVBUF'`. */
  readonly name: string;
  /** The `level` argument of `setsockopt`, such as 1 for `SOL_SOCKET`. */
  readonly level: number;
  /** The option's number within its level. */
  readonly code: number;
  /** The same option on an IPv6 socket, where it differs. */
  readonly ipv6?: SocketOption<Value>;
  /** Set where each value adds to the earlier ones, as group memberships do. */
  readonly cumulative?: boolean;
  /** The most bytes that reading the option gives. */
  readonly size: number;
  /** Turns a value into the bytes that `setsockopt` takes. */
  encode(value: Value): Uint8Array;
  /** Turns the bytes that `getsockopt` returns into a value. */
  decode(bytes: Uint8Array): Value;
}

/** An option that takes more than a plain `getsockopt` or `setsockopt`. */
export interface SpecialOption<Value> extends SocketOption<Value> {
  get?(fd: number): Value;
  set?(fd: number, value: Value): void;
  /** The capability to name in the error if the kernel denies permission. `CAP_NET_ADMIN` by default. */
  readonly capability?: string;
  /** Set where the kernel does not pass a listener's value on to its connections. */
  readonly notInherited?: boolean;
}

export function encodeInts(...values: number[]): Uint8Array {
  return new Uint8Array(new Int32Array(values).buffer);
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

/** An option that is only read. */
export function readOnly<Value>(
  name: string,
  level: number,
  code: number,
  size: number,
  decode: (bytes: Uint8Array) => Value,
): SocketOption<Value> {
  return { name, level, code, size, decode, encode: () => new Uint8Array() };
}

/** An option that is only set. */
export function writeOnly<Value>(
  name: string,
  level: number,
  code: number,
  encode: (value: Value) => Uint8Array,
): SocketOption<Value> {
  return { name, level, code, size: 1, encode, decode: () => undefined as Value };
}

/** An option whose value is a name of at most 15 bytes. */
export function nameOption(name: string, level: number, code: number): SocketOption<string> {
  return { name, level, code, size: 16, encode: (text) => Buffer.from(text), decode: decodeName };
}

/** One option that has other numbers on an IPv6 socket. */
export function byFamily<Value>(ipv4: SocketOption<Value>, ipv6: SocketOption<Value>): SocketOption<Value> {
  return { ...ipv4, ipv6 };
}

// One object for each option, since an engine that keeps options for later knows them by identity.
const numbered = new Map<string, SocketOption<Uint8Array>>();

export function numberedOption(level: number, code: number): SocketOption<Uint8Array> {
  const name = `option ${checkInteger('name', code, 0, MAX_INT32)} at level ${checkInteger('level', level, 0, MAX_INT32)}`;
  const option = numbered.get(name) ?? {
    name,
    level,
    code,
    size: 4,
    encode: (bytes) => bytes,
    decode: (bytes) => bytes,
  };
  numbered.set(name, option);
  return option;
}
