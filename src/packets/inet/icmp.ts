import { type AnyParser, definePacket, ipTypes, type PacketOf } from '../core/index.js';
import { hex16 } from '../parsers/hex.js';
import { uint8, type VariantParser, variant } from '../parsers/index.js';
import { ICMPMessages, icmpTypes } from './icmp-messages.js';
import { hasCutQuote } from './icmp-quote.js';
import { internetChecksum } from './internet-checksum.js';
import { IPv4Packet } from './ipv4.js';

const ERRORS = new Set([3, 4, 5, 11, 12]);
/** The error types whose sixth byte can hold the length of the quoted packet (RFC 4884). */
const EXTENSIBLE = new Set([3, 11, 12]);

const message: VariantParser = variant<AnyParser, AnyParser>('type', icmpTypes, ICMPMessages.other);

/**
 * ICMP (RFC 792), which is IP protocol 1. `type` selects the layout of `message` from {@link ICMPMessages}.
 * An error's next layer is the packet that it quotes, and any extensions after that (RFC 4884) are its
 * trailer. Finalizing sets `checksum`.
 */
export const ICMPPacket = definePacket(
  'ICMPPacket',
  { type: uint8, code: uint8, checksum: hex16, message },
  {
    nextType: ({ type }) => (ERRORS.has(type) ? IPv4Packet : undefined),
    payloadSize: ({ type, cursor }) => (EXTENSIBLE.has(type) && cursor.read(uint8, 5) * 4) || undefined,
    isPayloadPartial: hasCutQuote,
    finalize(packet) {
      packet.checksum = 0;
      packet.checksum = internetChecksum(packet.data);
    },
    methods: {
      /** Whether the checksum is right. It needs the whole message. */
      validateChecksum(): boolean {
        return this.cursor.check(4) && internetChecksum(this.data) === 0;
      },
    },
  },
);
/** An ICMP layer. */
export type ICMPPacket = PacketOf<typeof ICMPPacket>;

ipTypes.register(1, ICMPPacket);
