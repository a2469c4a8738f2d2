import { MACAddress } from '../../index.js';
import { definePacket, type Packet, type PacketOf, type PacketType } from '../core/index.js';
import { ipTypeAt } from '../inet/ip-version.js';
import { IPv4Packet } from '../inet/ipv4.js';
import { IPv6Packet } from '../inet/ipv6.js';
import { LLCPacket } from '../inet/llc.js';
import { hex, hex8 } from '../parsers/hex.js';
import { bits, composite, flag, overlay, uint8, uint32 } from '../parsers/index.js';
import { CRC_SIZE, endsInCrc, writeCrc } from './crc-trailer.js';
import { reserved, SECTION_PREFIX, sectionHeader, sectionLengthOf, tableTypes } from './section.js';

const MPE = 0x3e;
const HEADER_SIZE = 12;
const MAX_SIZE = 4096;
/** Where the bytes of the MAC address lie, most significant first. */
const MAC_OFFSETS = [11, 10, 9, 8, 4, 3];

const realTimeParameters = composite({
  deltaT: bits(12),
  tableBoundary: flag(),
  frameBoundary: flag(),
  address: bits(18),
});

const checksumOf = (mpe: Packet): number => mpe.cursor.read(uint32, HEADER_SIZE + mpe.payload.length);

/**
 * A datagram section of DVB multiprotocol encapsulation (ETSI EN 301 192), with table ID 0x3e. Its trailer is
 * the CRC-32. Finalizing sets `sectionLength`, `llcSnap` and the CRC, and throws a `RangeError` beyond 4,096
 * bytes. Without `sectionSyntax`, the trailer is a checksum instead, which is written as 0 for none.
 */
export const MPESection = definePacket(
  'MPESection',
  {
    ...sectionHeader(MPE),
    macAddress6: hex8,
    macAddress5: hex8,
    reserved2: reserved(2),
    payloadScramblingControl: bits(2),
    addressScramblingControl: bits(2),
    llcSnap: flag(),
    currentNext: flag().default(true),
    sectionNumber: uint8,
    lastSectionNumber: uint8,
    /** Another view of `macAddress4` to `macAddress1`, for streams with time slicing or MPE-FEC. */
    realTimeParameters: overlay(realTimeParameters),
    macAddress4: hex8,
    macAddress3: hex8,
    macAddress2: hex8,
    macAddress1: hex8,
  },
  {
    trailerSize: CRC_SIZE,
    payloadSize: ({ sectionLength }) => SECTION_PREFIX + sectionLength - HEADER_SIZE - CRC_SIZE,
    nextType(mpe): PacketType | undefined {
      // A scrambled payload cannot be parsed, and only the first section starts with the datagram's header.
      if (mpe.payloadScramblingControl !== 0 || mpe.sectionNumber !== 0) return undefined;
      return mpe.llcSnap ? LLCPacket : ipTypeAt(mpe.cursor.at(HEADER_SIZE));
    },
    finalize(mpe) {
      const next = mpe.next()?.packetType;
      if (next === LLCPacket || next === IPv4Packet || next === IPv6Packet) mpe.llcSnap = next === LLCPacket;
      const covered = HEADER_SIZE + mpe.payload.length;
      mpe.sectionLength = sectionLengthOf(mpe.typeName, covered + CRC_SIZE, MAX_SIZE);
      mpe.privateIndicator = !mpe.sectionSyntax;
      // Without `sectionSyntax` the trailer is a checksum, for which 0 means that none was computed.
      if (mpe.sectionSyntax) writeCrc(mpe, covered);
      else mpe.cursor.write(uint32, 0, covered);
    },
    dump: (mpe, lines) => [...lines, `checksum: ${hex(8)(checksumOf(mpe))}`],
    methods: {
      /** The MAC address, put together from its six fields. */
      get destination(): MACAddress {
        return MACAddress.fromBytes(
          Uint8Array.from(MAC_OFFSETS, (offset) => this.cursor.read(uint8, offset)),
        );
      },
      set destination(address: MACAddress | string) {
        const octets = MACAddress.from(address).toBytes();
        const header = this.cursor.bytes(HEADER_SIZE);
        for (const [index, offset] of MAC_OFFSETS.entries()) header[offset] = octets[index] as number;
      },
      /** The CRC-32 or checksum in the four bytes after the payload. */
      get checksum(): number {
        return checksumOf(this);
      },
      /**
       * Whether the section is complete and its CRC-32 is right. Without `sectionSyntax`, only a checksum of
       * 0 passes.
       */
      validateChecksum(): boolean {
        const size = SECTION_PREFIX + this.sectionLength;
        if (size < HEADER_SIZE + CRC_SIZE || !this.cursor.check(size)) return false;
        return this.sectionSyntax ? endsInCrc(this, size) : this.cursor.read(uint32, size - CRC_SIZE) === 0;
      },
    },
  },
);
/** An MPE layer. */
export type MPESection = PacketOf<typeof MPESection>;

tableTypes.register(MPE, MPESection);
