import { checkBoolean, checkChoice, checkInteger } from '../../common/arguments.js';
import {
  IP_FREEBIND,
  IP_MTU,
  IP_MTU_DISCOVER,
  IP_TOS,
  IP_TRANSPARENT,
  IP_TTL,
  IPV6_V6ONLY,
} from '../../engine/options/ip.js';
import { SocketFacet } from '../../handle/index.js';
import { addedLater } from '../later-members.js';

/** In the order of the kernel's `IP_PMTUDISC_*`. */
const DISCOVERY_MODES = ['dont', 'want', 'do', 'probe', 'interface', 'omit'] as const;

/**
 * A mode of path MTU discovery, named after the kernel's `IP_PMTUDISC_*` constants. With `'do'`, a write that
 * would have to be fragmented is refused.
 */
export type PathMtuDiscovery = (typeof DISCOVERY_MODES)[number];

/** The options of IPv4 and IPv6 sockets. They need the Linux binding unless they say otherwise. */
export class INetSocketProtocol extends SocketFacet {
  /**
   * `IP_TTL` or `IPV6_UNICAST_HOPS`: how many hops a packet may take, from 1 to 255. On UDP it does not need
   * the binding.
   */
  get ttl(): number {
    return this.readOption(IP_TTL);
  }

  set ttl(hops: number) {
    this.writeOption(IP_TTL, checkInteger('ttl', hops, 1, 255));
  }

  /**
   * `IP_TOS` or `IPV6_TCLASS`: the DSCP (upper six) and ECN (lower two) bits of what is sent, from 0 to 255.
   * Setting `IP_TOS` also rewrites `priority`, so set that afterwards.
   */
  get tos(): number {
    return this.readOption(IP_TOS);
  }

  set tos(bits: number) {
    this.writeOption(IP_TOS, checkInteger('tos', bits, 0, 255));
  }

  /** `IP_MTU_DISCOVER` or `IPV6_MTU_DISCOVER`: whether the kernel discovers the path MTU, or fragments. */
  get pathMtuDiscovery(): PathMtuDiscovery {
    return DISCOVERY_MODES[this.readOption(IP_MTU_DISCOVER)] as PathMtuDiscovery;
  }

  set pathMtuDiscovery(mode: PathMtuDiscovery) {
    this.writeOption(
      IP_MTU_DISCOVER,
      DISCOVERY_MODES.indexOf(checkChoice('pathMtuDiscovery', mode, DISCOVERY_MODES)),
    );
  }

  /** `IP_MTU` or `IPV6_MTU`: the path MTU that is known for a connected socket. */
  get pathMtu(): number {
    return this.readOption(IP_MTU);
  }

  /**
   * `IPV6_V6ONLY`. It is read-only here: it must precede the bind, so you set it in `open`. On UDP and on TCP
   * servers, reading it does not need the binding.
   */
  get v6Only(): boolean {
    return this.readOption(IPV6_V6ONLY);
  }

  /**
   * `IP_FREEBIND` or `IPV6_FREEBIND`: allows binding to an address that this host does not have. Set it
   * before the bind, or in `open`.
   */
  get freeBind(): boolean {
    return this.readOption(IP_FREEBIND);
  }

  set freeBind(on: boolean) {
    this.writeOption(IP_FREEBIND, checkBoolean('freeBind', on));
  }

  /**
   * `IP_TRANSPARENT` or `IPV6_TRANSPARENT`: lets the socket send from, and receive for, the addresses of
   * other hosts, as a transparent proxy does. Set it before the bind, or in `open`. It needs `CAP_NET_ADMIN`
   * or `CAP_NET_RAW`.
   */
  get transparent(): boolean {
    return this.readOption(IP_TRANSPARENT);
  }

  set transparent(on: boolean) {
    this.writeOption(IP_TRANSPARENT, checkBoolean('transparent', on));
  }
}

addedLater(INetSocketProtocol, 'freeBind', 'transparent');
