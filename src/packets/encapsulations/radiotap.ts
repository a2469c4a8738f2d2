import { definePacket, type PacketOf, type PacketType } from '../core/index.js';
import { hex } from '../parsers/hex.js';
import { bytes, fieldMeasure, int8, uint8, uint16le, uint32le } from '../parsers/index.js';
import { ENDS_IN_FCS, FIXED_BYTES, hasRadiotapFlag, radiotapField } from './radiotap-fields.js';
import { WLANPacket } from './wlan.js';

const FCS_BYTES = 4;

/** The radiotap header, which holds radio information about the 802.11 frame that follows. */
export type RadiotapPacket = PacketOf<typeof RadiotapPacket>;
/**
 * The radiotap header, which holds radio information about the 802.11 frame that follows. `fieldData` holds
 * the raw fields that `present` announces. It is link type 127, and `hardwareType` 803 in a Linux cooked
 * header. The frame check sequence is this layer's trailer, and is neither computed nor checked.
 */
export const RadiotapPacket = definePacket(
  'RadiotapPacket',
  {
    version: uint8,
    reserved: uint8,
    length: uint16le.default(FIXED_BYTES),
    present: uint32le.shownAs(hex(8)),
    fieldData: bytes({ bytes: fieldMeasure('length', { plus: FIXED_BYTES }) }),
  },
  {
    methods: {
      /** The flags field. If 0x10 is set, the frame ends in its check sequence. */
      get flags(): number | undefined {
        return radiotapField(this.cursor, 'flags')?.read(uint8);
      },
      /** The data rate, in units of 500 kbit/s. */
      get rate(): number | undefined {
        return radiotapField(this.cursor, 'rate')?.read(uint8);
      },
      /** The channel's frequency. */
      get frequencyMHz(): number | undefined {
        return radiotapField(this.cursor, 'channel')?.read(uint16le);
      },
      /** The signal's power at the antenna. */
      get signalDBm(): number | undefined {
        return radiotapField(this.cursor, 'signal')?.read(int8);
      },
    },
    headerSize: ({ length }) => (length < FIXED_BYTES ? -1 : length),
    payloadSize: ({ cursor, size, length }) =>
      hasRadiotapFlag(cursor, ENDS_IN_FCS) ? size - length - FCS_BYTES : undefined,
    nextType: (): PacketType => WLANPacket,
    finalize(packet) {
      if (!hasRadiotapFlag(packet.cursor, ENDS_IN_FCS)) return;
      // Add room for a missing check sequence, or a reader would mistake the end of the payload for it.
      if (packet.size === packet.length + packet.payload.length) packet.resizeTrailer(FCS_BYTES);
    },
  },
);
