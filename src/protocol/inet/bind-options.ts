import { checkBoolean, refuseUnknownOptions } from '../../common/arguments.js';
import type { BindSettings, IPFamily } from '../../engine/inet.js';
import { IP_FREEBIND, IP_TRANSPARENT } from '../../engine/options/ip.js';
import type { SocketOption } from '../../engine/options/option.js';
import { refuseWhenAdopting } from '../engine-option.js';

/** The options of IP sockets that must precede the bind. */
export interface INetBindOptions {
  /** `SO_REUSEADDR`. By default it is on for TCP servers and bound TCP clients, and off for UDP. */
  readonly reuseAddress?: boolean | undefined;
  /**
   * `SO_REUSEPORT`: lets several sockets bind one address, and the kernel spreads the load. Off by default.
   */
  readonly reusePort?: boolean | undefined;
  /**
   * `IPV6_V6ONLY`: keeps IPv4 traffic off an IPv6 socket. By default it is on for the `v6` handle names, and
   * off for those of either family. The `v4` names refuse it.
   */
  readonly v6Only?: boolean | undefined;
  /**
   * `IP_FREEBIND`: allows binding to an address that this host does not have, or not yet. It is off by
   * default, and needs the binding.
   */
  readonly freeBind?: boolean | undefined;
  /**
   * `IP_TRANSPARENT`: lets the socket send from, and receive for, the addresses of other hosts. It is off by
   * default, and needs the binding and `CAP_NET_ADMIN` or `CAP_NET_RAW`.
   */
  readonly transparent?: boolean | undefined;
}

/** Refuses the options that must precede the bind, since it is too late for them on an adopted socket. */
export function refuseBesideDescriptor(options: INetBindOptions): void {
  const { reuseAddress, reusePort, v6Only, freeBind, transparent } = options;
  refuseWhenAdopting({ reuseAddress, reusePort, v6Only, freeBind, transparent });
}

/** The socket options that have to be turned on for `freeBind` and `transparent`. */
export function toFlags({ freeBind = false, transparent = false }: INetBindOptions): SocketOption<boolean>[] {
  const flags = [];
  if (checkBoolean('freeBind', freeBind)) flags.push(IP_FREEBIND);
  if (checkBoolean('transparent', transparent)) flags.push(IP_TRANSPARENT);
  return flags;
}

/**
 * Checks the options and fills in their defaults. `adopted` is the `fd` or `socket` option, if there is one.
 */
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
