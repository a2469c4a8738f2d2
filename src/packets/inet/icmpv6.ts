import { type AnyParser, definePacket, ipTypes, type PacketOf } from '../core/index.js';
import { hex16 } from '../parsers/hex.js';
import { uint8, type VariantParser, variant } from '../parsers/index.js';
import { hasCutQuote } from './icmp-quote.js';
import { ICMPv6Messages, icmpv6Types } from './icmpv6-messages.js';
import { internetChecksum } from './internet-checksum.js';
import { IPv6Packet } from './ipv6.js';
import { pseudoHeaderSum, transportChecksum } from './pseudo-header.js';

const PROTOCOL = 58;

const message: VariantParser = variant<AnyParser, AnyParser>('type', icmpv6Types, ICMPv6Messages.other);

/**
 * ICMPv6 (RFC 4443), which is IP protocol 58. `type` selects the layout of `message` from
 * {@link ICMPv6Messages}. An error's next layer is the packet that it quotes, and any extensions after that
 * (RFC 4884) are its trailer. Finalizing sets `checksum`, if there is an enclosing IP layer.
 */
export const ICMPv6Packet = definePacket(
  'ICMPv6Packet',
  { type: uint8, code: uint8, checksum: hex16, message },
  {
    // Type 0 is reserved, so a new packet is an echo request.
    init(packet) {
      packet.type = 128;
    },
    nextType: ({ type }) => (type >= 1 && type <= 4 ? IPv6Packet : undefined),
    payloadSize: ({ type, cursor }) => ((type === 1 || type === 3) && cursor.read(uint8, 4) * 8) || undefined,
    isPayloadPartial: hasCutQuote,
    finalize(packet) {
      const initial = pseudoHeaderSum(packet, PROTOCOL, packet.size);
      if (initial === undefined) return;
      packet.checksum = 0;
      packet.checksum = internetChecksum(packet.data, initial);
    },
    methods: {
      /** Whether the checksum is right. It is false without an enclosing IP layer. */
      validateChecksum(): boolean {
        return transportChecksum(this, PROTOCOL, this.data) === 0;
      },
    },
  },
);
/** An ICMPv6 layer. */
export type ICMPv6Packet = PacketOf<typeof ICMPv6Packet>;

ipTypes.register(PROTOCOL, ICMPv6Packet);
