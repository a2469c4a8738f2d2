import { definePacket, ipTypes, type PacketOf } from '../core/index.js';
import { hex16 } from '../parsers/hex.js';
import { uint16 } from '../parsers/index.js';
import { transportChecksum } from './pseudo-header.js';

const UDP = 17;
const HEADER_BYTES = 8;

/** A UDP header (RFC 768). */
export type UDPPacket = PacketOf<typeof UDPPacket>;
/** A UDP header (RFC 768). */
export const UDPPacket = definePacket(
  'UDPPacket',
  { sourcePort: uint16, destinationPort: uint16, length: uint16, checksum: hex16 },
  {
    methods: {
      /** Whether the checksum is right, or is 0 for none. It needs the whole datagram, and the IP layer around it. */
      validateChecksum(): boolean {
        if (this.checksum === 0) return true;
        const length = this.length || this.size;
        return this.cursor.check(length) && transportChecksum(this, UDP, this.cursor.bytes(length)) === 0;
      },
    },
    // A jumbogram has 0 here.
    payloadSize: ({ length }) => (length === 0 ? undefined : length - HEADER_BYTES),
    finalize(packet) {
      packet.assign({ length: HEADER_BYTES + packet.payload.length, checksum: 0 });
      const checksum = transportChecksum(packet, UDP, packet.cursor.bytes(packet.length));
      if (checksum !== undefined) packet.checksum = checksum || 0xffff;
    },
  },
);

ipTypes.register(UDP, UDPPacket);
