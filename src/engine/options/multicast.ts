import {
  INet4Address,
  INet4SocketAddress,
  INet6SocketAddress,
  type INetAddress,
} from '../../address/index.js';
import { check, requireBinding } from '../binding/binding.js';
import { WORD } from '../binding/control.js';
import { interfaceIndex } from '../binding/interface-request.js';
import { SOL_IP, SOL_IPV6 } from './ip.js';
import { byFamily, encodeInts, type SocketOption, type SpecialOption, writeOnly } from './option.js';

export interface Membership {
  readonly group: INetAddress;
  readonly source: INetAddress | undefined;
  readonly interface: string | undefined;
}

const SOCKADDR_STORAGE_BYTES = 128;
const IP_MULTICAST_ALL = 49;
const IPV6_MULTICAST_ALL = 29;

const indexOf = (name: string | undefined): number => (name === undefined ? 0 : interfaceIndex(name));

/** `struct group_req`, or with a source `struct group_source_req`. */
function encodeMembership({ group, source, interface: name }: Membership): Uint8Array {
  const hosts = source === undefined ? [group] : [group, source];
  const bytes = new Uint8Array(WORD + hosts.length * SOCKADDR_STORAGE_BYTES);
  bytes.set(encodeInts(indexOf(name)));
  for (const [index, host] of hosts.entries()) {
    const address =
      host instanceof INet4Address ? new INet4SocketAddress(host, 0) : new INet6SocketAddress(host, 0);
    bytes.set(address.toBytes(), WORD + index * SOCKADDR_STORAGE_BYTES);
  }
  return bytes;
}

function membershipOption(
  name: string,
  anySourceCode: number,
  oneSourceCode: number,
): SpecialOption<Membership> {
  return {
    ...writeOnly(name, SOL_IP, anySourceCode, encodeMembership),
    cumulative: true,
    set(fd, membership) {
      const binding = requireBinding(name);
      const isIPv4 = membership.group instanceof INet4Address;
      const code = membership.source === undefined ? anySourceCode : oneSourceCode;
      check(
        binding.setsockopt(fd, isIPv4 ? SOL_IP : SOL_IPV6, code, encodeMembership(membership)),
        `${name} ${membership.group}`,
      );
      // By default Linux gives a socket every group that any socket on its port has joined.
      binding.setsockopt(fd, SOL_IP, IP_MULTICAST_ALL, encodeInts(0));
      binding.setsockopt(fd, SOL_IPV6, IPV6_MULTICAST_ALL, encodeInts(0));
    },
  };
}

export const MCAST_JOIN_GROUP = membershipOption('MCAST_JOIN_GROUP', 42, 46);
export const MCAST_LEAVE_GROUP = membershipOption('MCAST_LEAVE_GROUP', 45, 47);

/**
 * This option is write-only, because for IPv4 the kernel does not report an interface that was set by index.
 */
export const IP_MULTICAST_IF: SocketOption<string | undefined> = byFamily(
  writeOnly('IP_MULTICAST_IF', SOL_IP, 32, (name) => encodeInts(0, 0, indexOf(name))),
  writeOnly('IPV6_MULTICAST_IF', SOL_IPV6, 17, (name) => encodeInts(indexOf(name))),
);
