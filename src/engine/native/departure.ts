// A departure is the source address, interface, TTL and TOS of one outgoing IP datagram. It overrides the
// socket's options, and reaches the kernel as control messages.
import { INet4Address, INet6Address, INetAddress } from '../../address/index.js';
import { checkInteger, checkOptions, checkString, refuseUnknownOptions } from '../../common/arguments.js';
import { encodeControl } from '../binding/control.js';
import { recentIndexOfInterface } from '../binding/interface-request.js';
import { IP_PKTINFO, IP_TOS, IP_TTL, SOL_IP, SOL_IPV6 } from '../options/ip.js';
import { encodeInts } from '../options/option.js';
import { failure } from '../socket-error.js';
import { IPV6_HOPLIMIT, IPV6_PKTINFO, IPV6_TCLASS } from './ancillary.js';

/** Settings for one outgoing datagram. Whatever is left out follows the socket's options and the routes. */
export interface OutgoingDatagramInfo {
  /** The source address, which must be one of this host's and of the destination's family. */
  readonly source?: INetAddress | string | undefined;
  /** The name of the interface that it leaves by. */
  readonly interface?: string | undefined;
  /** How many hops it may take, from 1 to 255. */
  readonly ttl?: number | undefined;
  /** Its DSCP and ECN bits, from 0 to 255. ECN is the lowest two. */
  readonly tos?: number | undefined;
  /** Keeps a received `DatagramInfo` from being passed as it is. To answer, give its `destination` as `source`. */
  readonly timeNs?: never;
}

/** A checked `OutgoingDatagramInfo`. */
export interface Departure {
  readonly source?: INetAddress | undefined;
  readonly index?: number | undefined;
  readonly ttl?: number | undefined;
  readonly tos?: number | undefined;
}

export function toDeparture(info: OutgoingDatagramInfo): Departure {
  checkOptions(info);
  const { source, interface: name, ttl, tos, ...rest } = info;
  refuseUnknownOptions(rest, 'a datagram');
  return {
    source: source === undefined ? undefined : toSource(source),
    index: name === undefined ? undefined : recentIndexOfInterface(checkString('interface', name)),
    ttl: ttl === undefined ? undefined : checkInteger('ttl', ttl, 1, 255),
    tos: tos === undefined ? undefined : checkInteger('tos', tos, 0, 255),
  };
}

function toSource(source: INetAddress | string): INetAddress | undefined {
  const address = plainAddress(
    source instanceof INetAddress ? source : INetAddress.parse(checkString('source', source)),
  );
  return address.equals(INet4Address.ANY) || address.equals(INet6Address.ANY) ? undefined : address;
}

/** Turns an IPv4-mapped address, `::ffff:a.b.c.d`, into an IPv4 one. */
export function plainAddress(address: INetAddress): INetAddress {
  return address instanceof INet6Address ? (address.toIPv4() ?? address) : address;
}

export function sameDeparture(a: Departure, b: Departure): boolean {
  const sameSource = a.source === b.source || (b.source !== undefined && a.source?.equals(b.source) === true);
  return sameSource && a.index === b.index && a.ttl === b.ttl && a.tos === b.tos;
}

/**
 * Encodes a departure as control messages. `ipv4` is the version of the packet and not of the socket, because
 * the kernel ignores control messages for the other version.
 */
export function encodeDeparture({ source, index, ttl, tos }: Departure, ipv4: boolean): Uint8Array {
  if (source !== undefined && source instanceof INet4Address !== ipv4)
    throw failure('EINVAL', 'write', {}, `the source ${source} is not of the destination's family`);
  const parts: Uint8Array[] = [];
  const add = (type: number, ...data: Uint8Array[]): void =>
    void parts.push(encodeControl({ level: ipv4 ? SOL_IP : SOL_IPV6, type, data: Buffer.concat(data) }));
  if (source !== undefined || index !== undefined) {
    const address = source?.toBytes() ?? new Uint8Array(ipv4 ? 4 : 16);
    // `struct in_pktinfo` and `struct in6_pktinfo`.
    if (ipv4) add(IP_PKTINFO.code, encodeInts(index ?? 0), address, new Uint8Array(4));
    else add(IPV6_PKTINFO, address, encodeInts(index ?? 0));
  }
  if (ttl !== undefined) add(ipv4 ? IP_TTL.code : IPV6_HOPLIMIT, encodeInts(ttl));
  if (tos !== undefined) add(ipv4 ? IP_TOS.code : IPV6_TCLASS, encodeInts(tos));
  return Buffer.concat(parts);
}
