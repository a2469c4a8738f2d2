import { checkBoolean, refuseUnknownOptions } from '../../common/arguments.js';
import type { BindSettings, IPFamily } from '../../engine/inet.js';
import { refuseBesideSocket } from '../engine-option.js';

/** The options of IP sockets that must precede the bind. */
export interface INetBindOptions {
  /** `SO_REUSEADDR`. By default on for TCP servers, and off for UDP. */
  readonly reuseAddress?: boolean | undefined;
  /** `SO_REUSEPORT`: several sockets bind one address, and the kernel spreads the load. */
  readonly reusePort?: boolean | undefined;
  /** `IPV6_V6ONLY`: keep IPv4 off an IPv6 socket. By default on for v6 handles, and off for either-family ones. */
  readonly v6Only?: boolean | undefined;
}

/** It is too late for these on a socket that someone else has made. */
export function refuseBesideDescriptor({ reuseAddress, reusePort, v6Only }: INetBindOptions): void {
  refuseBesideSocket({ reuseAddress, reusePort, v6Only });
}

export function toBindSettings(
  family: IPFamily,
  options: INetBindOptions,
  reuseByDefault: boolean,
  adopted: unknown,
): BindSettings {
  if (adopted !== undefined) refuseBesideDescriptor(options);
  if (family === 4) refuseUnknownOptions({ v6Only: options.v6Only }, 'an IPv4 socket');
  const { reuseAddress = reuseByDefault, reusePort = false, v6Only = family === 6, ...rest } = options;
  refuseUnknownOptions(rest);
  return {
    family,
    reuseAddress: checkBoolean('reuseAddress', reuseAddress),
    reusePort: checkBoolean('reusePort', reusePort),
    v6Only: checkBoolean('v6Only', v6Only),
  };
}
