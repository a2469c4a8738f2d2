// Reads and sets options on a descriptor, through the binding.

import { AF_INET6 } from '../../address/sockaddr.js';
import { check, requireBinding } from '../binding/binding.js';
import { IPV6_V6ONLY } from './ip.js';
import type { SocketOption, SpecialOption } from './option.js';
import { SO_DOMAIN } from './socket.js';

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

/** For an option that only improves things, so that the socket can do without. Gives whether it was set. */
export function tryKernelOption<Value>(fd: number, option: SocketOption<Value>, value: Value): boolean {
  return requireBinding(option.name).setsockopt(fd, option.level, option.code, option.encode(value)) >= 0;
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
  // A dual-stack socket uses the IPv4 option for its IPv4 traffic, so set that too. A failure is harmless.
  if (variant !== option) binding.setsockopt(fd, option.level, option.code, option.encode(value));
}
