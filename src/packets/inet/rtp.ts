import { checkInteger } from '../../common/arguments.js';
import { definePacket, type PacketOf, Registry } from '../core/index.js';
import { bits, bytes, composite, fieldMeasure, flag, uint16, uint32, vector } from '../parsers/index.js';
import { flagged, optional } from '../parsers/optional.js';

/** The packet type for each RTP payload type. */
export const rtpPayloadTypes: Registry = new Registry('rtpPayloadTypes');

/** The header extension of RTP. Its `data` is a whole number of 32-bit words. */
const extension = composite({
  profile: uint16,
  dataWords: uint16,
  data: bytes({ bytes: fieldMeasure('dataWords', { unit: 4 }) }),
});

/**
 * RTP (RFC 3550). It has no fixed port, so call `parseNextAs` on the UDP layer. Its padding is its trailer.
 * `extension` is an optional field, whose elements are not decoded. Finalizing sets `payloadType` from
 * {@link rtpPayloadTypes}, `hasPadding` and the padding's count.
 */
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
      // If the padding would reach into the header, the packet was probably truncated, so ignore the count.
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
        // Remove the old padding first, so that its count byte does not remain among the new zeros.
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
