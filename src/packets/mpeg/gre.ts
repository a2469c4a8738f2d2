import { outOfRange } from '../../common/arguments.js';
import { definePacket, etherTypes, ipTypes, type PacketOf } from '../core/index.js';
import { WithAliases } from '../inet/added-keys.js';
import { EthernetPacket } from '../inet/ethernet.js';
import { internetChecksum } from '../inet/internet-checksum.js';
import { IPv4Packet } from '../inet/ipv4.js';
import { encodeInScratch } from '../parsers/encode-in-scratch.js';
import { hex, hex16 } from '../parsers/hex.js';
import { bits, fieldMeasure, uint8, uint16, uint32 } from '../parsers/index.js';
import { flagged, type OptionalParser, optional, type Presence } from '../parsers/optional.js';
import { sourceRoutes } from './gre-routing.js';

const CHECKSUM = 0x1000;
const ROUTING = 0x0800;
const KEY = 0x0400;
const SEQUENCE = 0x0200;
const ACKNOWLEDGMENT = 0x0010;
/** The enhanced header of PPTP (RFC 2637). */
const ENHANCED = 1;
const WORD = 4;
/** Cisco's web cache protocol. Its version 2 puts four extra bytes before the IPv4 header. */
const WCCP = 0x883e;
const ETHERNET_OVER_IP = 0x6400;

const greTypes = new WithAliases(etherTypes, { [ETHERNET_OVER_IP]: EthernetPacket, [WCCP]: IPv4Packet });

const flags = fieldMeasure('flags');
const version = fieldMeasure('version');

/** The checksum and the routing offset share four bytes, which are present if either flag is set. */
const sharedSize = (flagBits: number): number => (flagBits & (CHECKSUM | ROUTING) ? WORD : 0);

/** A `Presence` for the checksum or the routing, which also inserts or removes their shared four bytes. */
function sharing(mask: number): Presence {
  const { has, mark } = flagged('flags', mask);
  return {
    has,
    mark(at, present) {
      const before = sharedSize(flags.get(at));
      const after = present ? WORD : sharedSize(flags.get(at) & ~mask);
      if (after !== before) at.packet.cursor.at(WORD).replace(before, after);
      mark(at, present);
    },
  };
}

const checksummed = sharing(CHECKSUM);
const checksum: OptionalParser<number> = {
  ...optional(hex16, checksummed),
  size: (at) => sharedSize(flags.get(at)),
  set(at, value) {
    const encoded = encodeInScratch(hex16, value ?? 0);
    checksummed.mark(at, value !== null);
    if (sharedSize(flags.get(at)) > 0) at.replace(encoded.length, encoded);
  },
};

const acknowledged = flagged('flags', ACKNOWLEDGMENT);
const acknowledgmentValue = optional(uint32, {
  has: (at) => version.get(at) === ENHANCED && acknowledged.has(at),
  mark: acknowledged.mark,
});
const acknowledgmentNumber: OptionalParser<number> = {
  ...acknowledgmentValue,
  set(at, value) {
    if (value !== null && version.get(at) !== ENHANCED)
      throw outOfRange('version', `${ENHANCED} for this field`, version.get(at));
    acknowledgmentValue.set(at, value);
  },
};

/**
 * Generic Routing Encapsulation (RFC 2784 and 2890), with the routing of RFC 1701 and version 1 of RFC 2637.
 * It is IP protocol 47. The PPP that version 1 carries is decoded only with
 * `polysock/packets/encapsulations`.
 *
 * `checksum`, `key`, `sequenceNumber`, `acknowledgmentNumber` and `routing` are optional: assign a value to
 * insert one, or `null` to remove it. Finalizing sets `type`, `checksum` if it is present, and in version 1
 * the payload length.
 */
export const GREPacket = definePacket(
  'GREPacket',
  {
    /** The raw flag bits. Setting them moves no bytes, so assign the optional fields instead. */
    flags: bits(13).shownAs(hex(4)),
    version: bits(3),
    type: hex16,
    checksum,
    key: optional(uint32, flagged('flags', KEY)),
    sequenceNumber: optional(uint32, flagged('flags', SEQUENCE)),
    acknowledgmentNumber,
    routing: optional(sourceRoutes, sharing(ROUTING)),
  },
  {
    nextKey: { registry: greTypes, field: 'type' },
    headerSize({ type, layoutSize, cursor }) {
      // If the user has registered a type for WCCP, that type reads the four extra bytes itself.
      if (type !== WCCP || greTypes.lookup(type) !== IPv4Packet || !cursor.check(layoutSize + WORD))
        return layoutSize;
      return layoutSize + (cursor.read(uint8, layoutSize) >> 4 === 4 ? 0 : WORD);
    },
    payloadSize: (gre) => (gre.version === ENHANCED && gre.key !== undefined ? gre.key >>> 16 : undefined),
    finalize(gre) {
      if (gre.version === ENHANCED) gre.key = gre.payload.length * 0x10000 + ((gre.key ?? 0) & 0xffff);
      if (gre.checksum === undefined) return;
      gre.checksum = 0;
      gre.checksum = internetChecksum(gre.data);
    },
    methods: {
      /** Where the active entry is in `routing`, in bytes. */
      get routingOffset(): number | undefined {
        return this.flags & ROUTING ? this.cursor.read(uint16, WORD + 2) : undefined;
      },
      /** The lower half of the key in version 1. The upper half is the payload's length. */
      get callId(): number | undefined {
        return this.version === ENHANCED && this.key !== undefined ? this.key & 0xffff : undefined;
      },
      /** Whether the checksum is right, or absent. */
      validateChecksum(): boolean {
        return this.checksum === undefined || internetChecksum(this.data) === 0;
      },
    },
  },
);
/** A GRE layer. */
export type GREPacket = PacketOf<typeof GREPacket>;

ipTypes.register(47, GREPacket);
