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

/** The kernel's `IP_PMTUDISC_*`. `'do'` refuses what would have to be fragmented. */
export type PathMtuDiscovery = (typeof DISCOVERY_MODES)[number];

/** The options of IPv4 and IPv6 sockets. */
export class INetSocketProtocol extends SocketFacet {
  /** `IP_TTL` or `IPV6_UNICAST_HOPS`: how many hops a packet may take, from 1 to 255. */
  get ttl(): number {
    return this.readOption(IP_TTL);
  }

  set ttl(hops: number) {
    this.writeOption(IP_TTL, checkInteger('ttl', hops, 1, 255));
  }

  /** `IP_TOS`, or on IPv6 the traffic class `IPV6_TCLASS`: the DSCP and ECN bits of what is sent. */
  get tos(): number {
    return this.readOption(IP_TOS);
  }

  set tos(bits: number) {
    this.writeOption(IP_TOS, checkInteger('tos', bits, 0, 255));
  }

  /** `IP_MTU_DISCOVER` or `IPV6_MTU_DISCOVER`. */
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

  /** `IPV6_V6ONLY`. It must precede the bind, so it is set in `open`. */
  get v6Only(): boolean {
    return this.readOption(IPV6_V6ONLY);
  }

  /** `IP_FREEBIND` or `IPV6_FREEBIND`: allow binding to an address that this host does not have. */
  get freeBind(): boolean {
    return this.readOption(IP_FREEBIND);
  }

  set freeBind(on: boolean) {
    this.writeOption(IP_FREEBIND, checkBoolean('freeBind', on));
  }

  /** `IP_TRANSPARENT` or `IPV6_TRANSPARENT`: send from, and receive for, the addresses of other hosts. */
  get transparent(): boolean {
    return this.readOption(IP_TRANSPARENT);
  }

  set transparent(on: boolean) {
    this.writeOption(IP_TRANSPARENT, checkBoolean('transparent', on));
  }
}

addedLater(INetSocketProtocol, 'freeBind', 'transparent');
