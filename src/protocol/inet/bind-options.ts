import { checkBoolean, refuseUnknownOptions } from '../../common/arguments.js';
import type { BindSettings, IPFamily } from '../../engine/inet.js';
import { IP_FREEBIND, IP_TRANSPARENT } from '../../engine/options/ip.js';
import type { SocketOption } from '../../engine/options/option.js';
import { refuseBesideSocket } from '../engine-option.js';

/** The options of IP sockets that must precede the bind. */
export interface INetBindOptions {
  /** `SO_REUSEADDR`. By default on for TCP servers, and off for UDP. */
  readonly reuseAddress?: boolean | undefined;
  /** `SO_REUSEPORT`: several sockets bind one address, and the kernel spreads the load. */
  readonly reusePort?: boolean | undefined;
  /** `IPV6_V6ONLY`: keep IPv4 off an IPv6 socket. By default on for v6 handles, and off for either-family ones. */
  readonly v6Only?: boolean | undefined;
  /** `IP_FREEBIND`: allow binding to an address that this host does not have, or not yet. */
  readonly freeBind?: boolean | undefined;
  /** `IP_TRANSPARENT`: send from, and receive for, the addresses of other hosts. It needs `CAP_NET_ADMIN`. */
  readonly transparent?: boolean | undefined;
}

/** It is too late for these on a socket that someone else has made. */
export function refuseBesideDescriptor(options: INetBindOptions): void {
  const { reuseAddress, reusePort, v6Only, freeBind, transparent } = options;
  refuseBesideSocket({ reuseAddress, reusePort, v6Only, freeBind, transparent });
}

export function toFlags({ freeBind = false, transparent = false }: INetBindOptions): SocketOption<boolean>[] {
  const flags = [];
  if (checkBoolean('freeBind', freeBind)) flags.push(IP_FREEBIND);
  if (checkBoolean('transparent', transparent)) flags.push(IP_TRANSPARENT);
  return flags;
}

export function toBindSettings(
  family: IPFamily,
  options: INetBindOptions,
  reuseByDefault: boolean,
  adopted: unknown,
): BindSettings {
  if (adopted !== undefined) refuseBesideDescriptor(options);
  if (family === 4) refuseUnknownOptions({ v6Only: options.v6Only }, 'an IPv4 socket');
  const {
    reuseAddress = reuseByDefault,
    reusePort = false,
    v6Only = family === 6,
    freeBind,
    transparent,
    ...rest
  } = options;
  refuseUnknownOptions(rest);
  return {
    family,
    reuseAddress: checkBoolean('reuseAddress', reuseAddress),
    reusePort: checkBoolean('reusePort', reusePort),
    v6Only: checkBoolean('v6Only', v6Only),
    flags: toFlags({ freeBind, transparent }),
  };
}
