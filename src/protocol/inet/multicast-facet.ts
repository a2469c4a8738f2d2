import { AddressError, INet4Address, INetAddress } from '../../address/index.js';
import {
  checkBoolean,
  checkInteger,
  checkOptions,
  checkString,
  refuseUnknownOptions,
} from '../../common/arguments.js';
import type { IPFamily } from '../../engine/inet.js';
import { interfaceName } from '../../engine/interfaces.js';
import { IP_MULTICAST_LOOP, IP_MULTICAST_TTL } from '../../engine/options/ip.js';
import {
  IP_MULTICAST_IF,
  MCAST_JOIN_GROUP,
  MCAST_LEAVE_GROUP,
  type Membership,
} from '../../engine/options/multicast.js';
import { SocketFacet } from '../../handle/index.js';
import { familyOf } from './family.js';

/** The options of `joinGroup` and `leaveGroup`. */
export interface GroupOptions {
  /** The interface's name. By default the routing table chooses. */
  readonly interface?: string | undefined;
  /** Receive only from this sender (source-specific multicast). */
  readonly source?: INetAddress | string | undefined;
}

function checkInterface(name: string | undefined): string | undefined {
  if (name !== undefined) interfaceName(checkString('interface', name));
  return name;
}

function toMembership(address: INetAddress | string, options: GroupOptions, family: IPFamily): Membership {
  checkOptions(options);
  const { interface: name, source: from, ...rest } = options;
  refuseUnknownOptions(rest, 'a membership');
  const group = INetAddress.from(address);
  const source = from === undefined ? undefined : INetAddress.from(from);
  if (!group.isMulticast) throw new AddressError(`${group}`, 'it is not a multicast group');
  if (family === (group instanceof INet4Address ? 6 : 4))
    throw new AddressError(`${group}`, `this socket is IPv${family}`);
  if (source !== undefined && source.constructor !== group.constructor) {
    throw new AddressError(`${source}`, `the source must be of the same family as the group ${group}`);
  }
  return { group, source, interface: checkInterface(name) };
}

/** The options and calls for IP multicast. On UDP, none of them needs the Linux binding. */
export class MulticastSocketProtocol extends SocketFacet {
  #interface: string | undefined = undefined;

  /**
   * `MCAST_JOIN_GROUP`: starts receiving what is sent to `group`. Give the group without a scope, and name
   * the interface in `options`. An address that is not a multicast group of the socket's family is an
   * `AddressError`.
   */
  joinGroup(group: INetAddress | string, options: GroupOptions = {}): void {
    this.writeOption(MCAST_JOIN_GROUP, toMembership(group, options, familyOf(this.handle.policy)));
  }

  /** `MCAST_LEAVE_GROUP`: undoes the `joinGroup` with the same arguments. */
  leaveGroup(group: INetAddress | string, options: GroupOptions = {}): void {
    this.writeOption(MCAST_LEAVE_GROUP, toMembership(group, options, familyOf(this.handle.policy)));
  }

  /**
   * `IP_MULTICAST_TTL` or `IPV6_MULTICAST_HOPS`: how many hops a multicast may take, from 0 to 255. The
   * default is 1, and 0 keeps it on this host.
   */
  get multicastTtl(): number {
    return this.readOption(IP_MULTICAST_TTL);
  }

  set multicastTtl(hops: number) {
    this.writeOption(IP_MULTICAST_TTL, checkInteger('multicastTtl', hops, 0, 255));
  }

  /**
   * `IP_MULTICAST_LOOP` or `IPV6_MULTICAST_LOOP`: whether members on this host receive what this socket
   * sends. It is on by default.
   */
  get multicastLoop(): boolean {
    return this.readOption(IP_MULTICAST_LOOP);
  }

  set multicastLoop(on: boolean) {
    this.writeOption(IP_MULTICAST_LOOP, checkBoolean('multicastLoop', on));
  }

  /**
   * `IP_MULTICAST_IF` or `IPV6_MULTICAST_IF`: the name of the interface to send on, or `undefined` to let the
   * routing table choose. The getter returns the last value set, and does not ask the kernel.
   */
  get multicastInterface(): string | undefined {
    return this.#interface;
  }

  set multicastInterface(name: string | undefined) {
    this.writeOption(IP_MULTICAST_IF, checkInterface(name));
    this.#interface = name;
  }
}
