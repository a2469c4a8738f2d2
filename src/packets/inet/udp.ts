import { definePacket, ipTypes, type Packet, type PacketOf } from '../core/index.js';
import { hex16 } from '../parsers/hex.js';
import { uint16 } from '../parsers/index.js';
import { IPv6HopByHopPacket } from './ipv6-extensions.js';
import { findOption, JUMBO_PAYLOAD } from './ipv6-option-search.js';
import { lengthToWrite, MAX_LENGTH } from './lengths.js';
import { enclosingIPv6, transportChecksum } from './pseudo-header.js';

const UDP = 17;
const HEADER_BYTES = 8;

function inJumbogram(packet: Packet): boolean {
  const options = enclosingIPv6(packet)?.next();
  return (
    options?.is(IPv6HopByHopPacket) === true && findOption(options.cursor, JUMBO_PAYLOAD, 4) !== undefined
  );
}

/** A UDP header (RFC 768), which is IP protocol 17. */
export type UDPPacket = PacketOf<typeof UDPPacket>;
/**
 * A UDP header (RFC 768), which is IP protocol 17. Finalizing sets `length` and `checksum`, which needs an
 * enclosing IP layer.
 */
export const UDPPacket = definePacket(
  'UDPPacket',
  { sourcePort: uint16, destinationPort: uint16, length: uint16, checksum: hex16 },
  {
    methods: {
      /**
       * Whether the checksum is right. It needs the whole datagram and its IP layer. A checksum of 0, which
       * means that there is none, is valid over IPv4 and invalid over IPv6.
       */
      validateChecksum(): boolean {
        if (this.checksum === 0) return enclosingIPv6(this) === undefined;
        const length = this.length || this.size;
        return this.cursor.check(length) && transportChecksum(this, UDP, this.cursor.bytes(length)) === 0;
      },
    },
    // A jumbogram has 0 here.
    payloadSize: ({ length }) => (length === 0 ? undefined : length - HEADER_BYTES),
    finalize(packet, { keepAbsentChecksum } = {}) {
      const length = HEADER_BYTES + packet.payload.length;
      const isJumbo = length > MAX_LENGTH && inJumbogram(packet);
      packet.length = isJumbo ? 0 : lengthToWrite(packet, packet.length, length);
      if (keepAbsentChecksum && packet.checksum === 0) return;
      packet.checksum = 0;
      const checksum = transportChecksum(packet, UDP, packet.cursor.bytes(length));
      if (checksum !== undefined) packet.checksum = checksum || 0xffff;
    },
  },
);

ipTypes.register(UDP, UDPPacket);
