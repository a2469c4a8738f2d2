import { INetAddress, type SocketAddress } from '../address/index.js';
import { checkInteger, checkString, refuseUnknownOptions, wrongType } from '../common/arguments.js';
import { type AddressOf, INetAddressingPolicy, type SocketPolicy } from '../policy/index.js';
import type { Has } from '../policy/queries.js';

/** A host and a port, which `open`, `bind` and `connect` take as an alternative to `'host:port'`. */
export interface HostAndPort {
  /** A host name, or an IP address. */
  readonly host: string | INetAddress;
  /** From 0 to 65,535. */
  readonly port: number;
}

/** What `bind` and `connect` take beside text: the policy's address, and over IP also `{ host, port }`. */
export type GivenAddress<P extends SocketPolicy> =
  AddressOf<P> | (P extends Has<'addressing', INetAddressingPolicy> ? HostAndPort : never);

/** Turns `{ host, port }` into text. Any other value is returned as it is. */
export function addressOrText(
  name: string,
  given: SocketAddress | string | HostAndPort,
  policy: SocketPolicy,
): SocketAddress | string {
  if (
    typeof given !== 'object' ||
    given === null ||
    'toBytes' in given ||
    !('host' in given || 'port' in given)
  )
    return given as SocketAddress;
  if (!policy.is(INetAddressingPolicy)) throw wrongType(name, 'a socket address or its text', given);
  const { host, port, ...rest } = given;
  refuseUnknownOptions(rest, `"${name}"`);
  const text = host instanceof INetAddress ? host.toString() : checkString(`${name}.host`, host);
  const bracketed = text.includes(':') && !text.startsWith('[') ? `[${text}]` : text;
  return `${bracketed}:${checkInteger(`${name}.port`, port, 0, 65_535)}`;
}
