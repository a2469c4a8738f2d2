import { AF_INET, AF_INET6 } from '../../address/sockaddr.js';
import { IPV6_V6ONLY, SOL_SOCKET } from '../options.js';
import { intOption, type SocketOption } from '../socket-option.js';
import { check, requireBinding } from './binding.js';

export const isINet = (domain: number): boolean => domain === AF_INET || domain === AF_INET6;

export const SO_DOMAIN = intOption('SO_DOMAIN', SOL_SOCKET, 39);

/** An option that takes more than a plain `getsockopt` or `setsockopt`. */
export interface SpecialOption<Value> extends SocketOption<Value> {
  get?(fd: number): Value;
  set?(fd: number, value: Value): void;
  /** What the kernel wants when it refuses a value, if not `CAP_NET_ADMIN`. */
  readonly capability?: string;
  /** Set where the kernel does not pass a listener's value on to its connections. */
  readonly notInherited?: boolean;
}

function variantFor<Value>(fd: number, option: SocketOption<Value>): SpecialOption<Value> {
  return option.ipv6 !== undefined && getKernelOption(fd, SO_DOMAIN) === AF_INET6 ? option.ipv6 : option;
}

export function getKernelOption<Value>(fd: number, option: SocketOption<Value>): Value {
  const { name, level, code, size, get, decode } = variantFor(fd, option);
  if (get !== undefined) return get(fd);
  if ((option as unknown) === IPV6_V6ONLY && getKernelOption(fd, SO_DOMAIN) !== AF_INET6)
    return false as Value;
  const bytes = new Uint8Array(size);
  const length = check(requireBinding(name).getsockopt(fd, level, code, bytes), `get ${name}`);
  return decode(bytes.subarray(0, length));
}

export function setKernelOption<Value>(fd: number, option: SocketOption<Value>, value: Value): void {
  const variant = variantFor(fd, option);
  const { name, level, code } = variant;
  if (variant.set !== undefined) {
    variant.set(fd, value);
    return;
  }
  const binding = requireBinding(name);
  check(
    binding.setsockopt(fd, level, code, variant.encode(value)),
    `set ${name}`,
    undefined,
    variant.capability ?? 'CAP_NET_ADMIN',
  );
  // An IPv6 socket sends IPv4 by the IPv4 option. One that cannot send IPv4 refuses it, harmlessly.
  if (variant !== option) binding.setsockopt(fd, option.level, option.code, option.encode(value));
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

export function decodeName(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return Buffer.from(end < 0 ? bytes : bytes.subarray(0, end)).toString();
}

function queueLength(name: string, request: number): SpecialOption<number> {
  return {
    ...intOption(name, -1, request),
    get(fd) {
      const argument = new Int32Array(10);
      check(requireBinding(name).ioctl(fd, request, new Uint8Array(argument.buffer)), name);
      return argument[0] as number;
    },
  };
}

export const SIOCINQ = queueLength('SIOCINQ', 0x541b);
export const SIOCOUTQ = queueLength('SIOCOUTQ', 0x5411);
