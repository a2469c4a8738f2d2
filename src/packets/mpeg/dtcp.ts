import { checkInteger, invalidArgument } from '../../common/arguments.js';
import type { INetAddress } from '../../index.js';
import { INet4Address, INet6Address } from '../../index.js';
import { type Cursor, definePacket, type PacketOf, type Parser } from '../core/index.js';
import {
  bits,
  enumeration,
  fieldMeasure,
  flag,
  inet4Address,
  inet6Address,
  uint8,
  uint16,
} from '../parsers/index.js';

const GRE = 47;
const MAX_FEEDS = 255;

const ipVersion = fieldMeasure('ipVersion');
const feedCount = fieldMeasure('feedCount');

/**
 * The parser and number of the feed addresses. With an unknown IP version their size is unknown, so none is
 * read.
 */
function shapeOf(at: Cursor) {
  const version = ipVersion.get(at);
  return {
    parser: version === 6 ? inet6Address : inet4Address,
    count: version === 4 || version === 6 ? feedCount.get(at) : 0,
  };
}

function toFeed(value: INetAddress | string): INetAddress {
  const isV6 = typeof value === 'string' ? value.includes(':') : value instanceof INet6Address;
  return isV6 ? INet6Address.from(value as string) : INet4Address.from(value as string);
}

const feeds: Parser<readonly INetAddress[], Iterable<INetAddress | string>> = {
  fixedSize: undefined,
  initialSize: 0,
  size(at) {
    const { parser, count } = shapeOf(at);
    return count * parser.fixedSize;
  },
  get(at) {
    const { parser, count } = shapeOf(at);
    return Object.freeze(
      Array.from({ length: count }, (_, index) => at.read<INetAddress>(parser, index * parser.fixedSize)),
    );
  },
  set(at, values) {
    const addresses = Array.from(values, toFeed);
    const versions = new Set(addresses.map((address) => (address instanceof INet6Address ? 6 : 4)));
    if (versions.size > 1) throw invalidArgument('the addresses must be all IPv4 or all IPv6');
    checkInteger('length', addresses.length, 0, MAX_FEEDS);
    at.replace(feeds.size(at), Buffer.concat(addresses.map((address) => address.toBytes())));
    feedCount.set(at, addresses.length);
    for (const version of versions) ipVersion.set(at, version);
  },
  format: (addresses) => `[${addresses.join(', ')}]`,
};

/**
 * The HELLO message of the Dynamic Tunnel Configuration Protocol (RFC 3077). It is not recognised
 * automatically, so call `parseNextAs` on a datagram for UDP port 652.
 */
export const DTCPHelloPacket = definePacket('DTCPHelloPacket', {
  version: bits(4).default(1),
  command: enumeration(bits(4), { join: 1, leave: 2 }).default('join'),
  intervalSeconds: uint8.default(5),
  sequenceNumber: uint16,
  reserved1: bits(3),
  /** Whether the feed also receives on the unidirectional link. */
  receiveCapable: flag(),
  ipVersion: bits(4).default(4),
  /** An IP protocol number. */
  tunnelType: uint8.default(GRE),
  feedCount: uint8,
  reserved2: uint8,
  /** The feed's addresses on the bidirectional network. Setting them sets `ipVersion` and `feedCount`. */
  feeds,
});
/** A DTCP HELLO layer. */
export type DTCPHelloPacket = PacketOf<typeof DTCPHelloPacket>;
