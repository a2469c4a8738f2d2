import { definePacket, type Packet, type PacketOf } from '../core/index.js';
import { hex } from '../parsers/hex.js';
import { list, uint16, uint32, uint32le } from '../parsers/index.js';
import { crc32c } from './crc32c.js';
import { chunk } from './sctp-chunks.js';

const CHECKSUM_OFFSET = 8;
const HEADER_BYTES = 12;
const NO_CHECKSUM = new Uint8Array(4);

/** Computes the packet's CRC-32C. Unlike the rest of SCTP, the result is stored little-endian. */
function crcOf({ data }: Packet): number {
  return crc32c(data.subarray(0, CHECKSUM_OFFSET), NO_CHECKSUM, data.subarray(HEADER_BYTES));
}

/** An SCTP packet (RFC 9260). */
export type SCTPPacket = PacketOf<typeof SCTPPacket>;
/**
 * An SCTP packet (RFC 9260). It has no next layer. Each of its `chunks` has `type`, `flags`, `length` and
 * `data`, and a `body` that shows the same bytes in a layout of {@link SCTPChunks}. Finalizing sets
 * `checksum`. It is IP protocol 132, UDP port 9899 and link type 248.
 */
export const SCTPPacket = definePacket(
  'SCTPPacket',
  {
    sourcePort: uint16,
    destinationPort: uint16,
    verificationTag: uint32.shownAs(hex(8)),
    checksum: uint32.shownAs(hex(8)),
    chunks: list(chunk, 'rest'),
  },
  {
    methods: {
      /** Whether the CRC-32C is right. It needs the whole packet. */
      validateChecksum(): boolean {
        return this.cursor.check(HEADER_BYTES) && this.cursor.read(uint32le, CHECKSUM_OFFSET) === crcOf(this);
      },
    },
    finalize: (packet) => packet.cursor.write(uint32le, crcOf(packet), CHECKSUM_OFFSET),
  },
);
