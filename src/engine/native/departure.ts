// How one IP datagram leaves, where that differs from the socket's options.
import { INet4Address, INet6Address, INetAddress } from '../../address/index.js';
import { checkInteger, checkOptions, checkString, refuseUnknownOptions } from '../../common/arguments.js';
import { encodeControl } from '../binding/control.js';
import { recentIndexOfInterface } from '../binding/interface-request.js';
import { IP_PKTINFO, IP_TOS, IP_TTL, SOL_IP, SOL_IPV6 } from '../options/ip.js';
import { encodeInts } from '../options/option.js';
import { failure } from '../socket-error.js';
import { IPV6_HOPLIMIT, IPV6_PKTINFO, IPV6_TCLASS } from './ancillary.js';

/** How one datagram is to leave. What is left out follows the socket's options and the routes. */
export interface OutgoingDatagramInfo {
  /** The address of this host that it comes from. */
  readonly source?: INetAddress | string | undefined;
  /** The name of the interface that it leaves by. */
  readonly interface?: string | undefined;
  /** How many hops it may take, from 1 to 255. */
  readonly ttl?: number | undefined;
  /** Its DSCP and ECN bits, from 0 to 255. ECN is the lowest two. */
  readonly tos?: number | undefined;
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

/** An IPv4 address as such, where a dual-stack socket has it as `::ffff:…`. */
export function plainAddress(address: INetAddress): INetAddress {
  return address instanceof INet6Address ? (address.toIPv4() ?? address) : address;
}

export function sameDeparture(a: Departure, b: Departure): boolean {
  const sameSource = a.source === b.source || (b.source !== undefined && a.source?.equals(b.source) === true);
  return sameSource && a.index === b.index && a.ttl === b.ttl && a.tos === b.tos;
}

/** The kernel goes by the version on the wire, whatever the socket's, and ignores the other's messages. */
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
