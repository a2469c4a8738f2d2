import { outOfRange } from '../../common/arguments.js';
import {
  definePacket,
  etherTypes,
  type Packet,
  type PacketOf,
  type PacketType,
  type View,
} from '../core/index.js';
import { EthernetPacket, MIN_ETHER_TYPE } from '../inet/ethernet.js';
import { hex, hex16 } from '../parsers/hex.js';
import { bits, flag, macAddress, uint16, uint32 } from '../parsers/index.js';
import { flagged, optional } from '../parsers/optional.js';
import { CRC_SIZE, endsInCrc, writeCrc } from './crc-trailer.js';

/** The bytes before those that `length` counts. */
export const SNDU_PREFIX = 4;

const TYPE_OFFSET = 2;
const BRIDGED_FRAME = 0x0001;
const MIN_OPTIONAL_HEADER = 0x0100;
const MAX_LENGTH = 0x7fff;

/**
 * Skips the optional extension headers. The upper byte of each one's type is its length in 16-bit words, and
 * its last word is the next type.
 */
function walk({ cursor, layoutSize }: Packet & View): {
  headerSize: number;
  typeOffset: number;
  type: number;
} {
  let [headerSize, typeOffset] = [layoutSize, TYPE_OFFSET];
  for (;;) {
    const type = cursor.read(uint16, typeOffset);
    if (type < MIN_OPTIONAL_HEADER || type >= MIN_ETHER_TYPE) return { headerSize, typeOffset, type };
    headerSize += 2 * (type >> 8);
    typeOffset = headerSize - 2;
  }
}

const absent = flagged('destinationAbsent');

const checksumOf = (sndu: Packet & View): number =>
  sndu.cursor.read(uint32, walk(sndu).headerSize + sndu.payload.length);

/**
 * A subnetwork data unit of Unidirectional Lightweight Encapsulation (RFC 4326). Its trailer is the CRC-32.
 * `destination` is optional: assign an address to insert it, or `null` to remove it. Optional extension
 * headers are skipped, and the only mandatory one that is decoded is the bridged frame.
 *
 * Finalizing sets `length`, the payload's type and the CRC, and throws a `RangeError` if the unit is too
 * long.
 */
export const SNDUPacket = definePacket(
  'SNDUPacket',
  {
    /** The D bit. Setting it moves no bytes, so assign `destination` instead. */
    destinationAbsent: flag().default(true),
    length: bits(15),
    type: hex16,
    destination: optional(macAddress, {
      has: (at) => !absent.has(at),
      mark: (at, present) => absent.mark(at, !present),
    }),
  },
  {
    trailerSize: CRC_SIZE,
    headerSize: (sndu) => walk(sndu).headerSize,
    payloadSize: (sndu) => SNDU_PREFIX + sndu.length - walk(sndu).headerSize - CRC_SIZE,
    nextType(sndu): PacketType | undefined {
      const { type } = walk(sndu);
      if (type === BRIDGED_FRAME) return EthernetPacket;
      return type >= MIN_ETHER_TYPE ? etherTypes.lookup(type) : undefined;
    },
    finalize(sndu) {
      const { headerSize, typeOffset, type } = walk(sndu);
      const covered = headerSize + sndu.payload.length;
      const length = covered + CRC_SIZE - SNDU_PREFIX;
      // With the D bit, the largest length would read as the end indicator.
      const most = MAX_LENGTH - Number(sndu.destinationAbsent);
      if (length > most) throw outOfRange('length', `at most ${most} for this SNDUPacket`, length);
      const next = sndu.next()?.packetType;
      const key = next === EthernetPacket ? BRIDGED_FRAME : next && etherTypes.keyOf(next, type);
      if (key !== undefined) sndu.cursor.write(uint16, key, typeOffset);
      sndu.length = length;
      writeCrc(sndu, covered);
    },
    dump: (sndu, lines) => [...lines, `checksum: ${hex(8)(checksumOf(sndu))}`],
    methods: {
      /** The type of the payload. It differs from `type` if there are optional extension headers. */
      get payloadType(): number {
        return walk(this).type;
      },
      /** The CRC-32 in the four bytes after the payload. */
      get checksum(): number {
        return checksumOf(this);
      },
      /** Whether the SNDU is whole, and its CRC-32 is right. */
      validateChecksum(): boolean {
        const size = SNDU_PREFIX + this.length;
        return size >= this.layoutSize + CRC_SIZE && endsInCrc(this, size);
      },
    },
  },
);
/** A ULE layer. */
export type SNDUPacket = PacketOf<typeof SNDUPacket>;
