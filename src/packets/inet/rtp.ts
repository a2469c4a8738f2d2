import { checkInteger } from '../../common/arguments.js';
import { definePacket, type PacketOf, Registry } from '../core/index.js';
import { bits, bytes, composite, fieldMeasure, flag, uint16, uint32, vector } from '../parsers/index.js';
import { flagged, optional } from '../parsers/optional.js';

/** What follows an RTP payload type. */
export const rtpPayloadTypes: Registry = new Registry('rtpPayloadTypes');

/** The header extension of RTP. Its `data` is a whole number of 32-bit words. */
const extension = composite({
  profile: uint16,
  dataWords: uint16,
  data: bytes({ bytes: fieldMeasure('dataWords', { unit: 4 }) }),
});

/** RTP (RFC 3550). It has no port of its own, so reach it with `parseNextAs`. Padding is its trailer. */
export const RTPPacket = definePacket(
  'RTPPacket',
  {
    version: bits(2).default(2),
    hasPadding: flag(),
    hasExtension: flag(),
    csrcCount: bits(4),
    marker: flag(),
    payloadType: bits(7),
    sequenceNumber: uint16,
    timestamp: uint32,
    ssrc: uint32,
    csrcs: vector(uint32, { count: 'csrcCount' }),
    extension: optional(extension, flagged('hasExtension')),
  },
  {
    nextKey: { registry: rtpPayloadTypes, field: 'payloadType' },
    payloadSize(packet) {
      if (!packet.hasPadding) return undefined;
      const size = packet.size - packet.layoutSize - (packet.data.at(-1) ?? 0);
      // A count that reaches into the header is no count: the packet was probably cut off.
      return size < 0 ? undefined : size;
    },
    finalize(packet) {
      markPadding(packet, packet.size - packet.layoutSize - packet.payload.length);
    },
    methods: {
      /** The size of the padding, from 0 to 255. Setting it resizes the packet. */
      get paddingSize(): number {
        this.cursor.validate(this.layoutSize);
        return this.size - this.layoutSize - this.payload.length;
      },
      set paddingSize(count: number) {
        checkInteger('paddingSize', count, 0, 255);
        // The old count must not stay behind among the zeros.
        this.resizeTrailer(0);
        this.resizeTrailer(count);
        markPadding(this, count);
      },
    },
  },
);
/** An RTP layer. */
export type RTPPacket = PacketOf<typeof RTPPacket>;

function markPadding(packet: { hasPadding: boolean; readonly data: Uint8Array }, count: number): void {
  packet.hasPadding = count > 0;
  if (count > 0) packet.data[packet.data.length - 1] = count;
}
