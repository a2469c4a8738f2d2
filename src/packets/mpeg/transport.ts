import { outOfRange, wrongType } from '../../common/arguments.js';
import { type Cursor, definePacket, linkTypes, Packet, type PacketOf } from '../core/index.js';
import { rtpPayloadTypes } from '../inet/rtp.js';
import { hex, hex8 } from '../parsers/hex.js';
import { bits, flag, uint8 } from '../parsers/index.js';
import type { OptionalParser } from '../parsers/optional.js';
import {
  type AdaptationField,
  encodeAdaptationField,
  formatAdaptationField,
  readAdaptationField,
} from './adaptation-field.js';

/** The size of an MPEG-TS packet. */
export const TRANSPORT_PACKET_SIZE = 188;
/** The first byte of every transport packet. */
export const SYNC_BYTE = 0x47;
/** What fills the unused bytes of a transport packet. */
export const STUFFING = 0xff;
/** The PID of packets that only fill up the bit rate. */
export const NULL_PID = 0x1fff;

const HEADER_SIZE = 4;
/** The bytes after the header, which the adaptation field and the payload share. */
const ROOM = TRANSPORT_PACKET_SIZE - HEADER_SIZE;
const HAS_PAYLOAD = 1;
const HAS_ADAPTATION = 2;

const headerOf = (at: Cursor) => at.packet as Packet & { adaptationFieldControl: number };

function adaptationSize(at: Cursor): number {
  return headerOf(at).adaptationFieldControl & HAS_ADAPTATION ? 1 + at.read(uint8) : 0;
}

/**
 * Writes an adaptation field of `size` bytes: `content`, and then stuffing. A size of 0 removes the field.
 */
function writeAdaptation(at: Cursor, content: Uint8Array, size: number): void {
  const field = Buffer.alloc(size, STUFFING);
  if (size > 0) field[0] = size - 1;
  // Stuffing must come after the flags byte, so write an empty one if there is no content.
  if (size > 1) field.set(content.length > 0 ? content : [0], 1);
  at.replace(adaptationSize(at), field);
  const header = headerOf(at);
  header.adaptationFieldControl =
    (header.adaptationFieldControl & HAS_PAYLOAD) | (size > 0 ? HAS_ADAPTATION : 0);
}

const adaptationField: OptionalParser<AdaptationField, Partial<AdaptationField>> = {
  fixedSize: undefined,
  initialSize: 0,
  size: adaptationSize,
  get: (at) => (adaptationSize(at) > 0 ? readAdaptationField(at) : undefined),
  set(at, value) {
    const content = value === null ? new Uint8Array() : encodeAdaptationField(value);
    if (content.length >= ROOM) throw outOfRange('size', `at most ${ROOM - 1}`, content.length);
    const oldSize = adaptationSize(at);
    const size = value === null ? 0 : Math.max(oldSize, 1 + content.length);
    const header = headerOf(at);
    const { payload } = header;
    const excess = size + payload.length - ROOM;
    // Make room by shortening the payload, but only if it is still the stuffing of a new packet.
    if (excess > 0 && payload.every((byte) => byte === STUFFING)) header.erase(HEADER_SIZE + oldSize, excess);
    writeAdaptation(at, content, size);
  },
  format: (field) => (field === undefined ? '(none)' : formatAdaptationField(field)),
};

/**
 * One 188-byte packet of an MPEG-2 transport stream (ISO/IEC 13818-1). It is link type 243 and RTP payload
 * type 33. If several follow each other, the rest are the trailer of the first, and {@link transportPackets}
 * iterates over them all.
 *
 * `payload` includes the pointer field. `adaptationField` is optional and reads as a copy: set it as a whole
 * with `assign`, or remove it with `null`. Finalizing adds stuffing up to 188 bytes and sets
 * `adaptationFieldControl`, or throws a `RangeError` if the payload is too long.
 */
export const TransportPacket = definePacket(
  'TransportPacket',
  {
    syncByte: hex8.default(SYNC_BYTE),
    transportError: flag(),
    payloadUnitStart: flag(),
    priority: flag(),
    pid: bits(13).shownAs(hex(4)),
    scramblingControl: bits(2),
    adaptationFieldControl: bits(2).default(HAS_PAYLOAD),
    continuityCounter: bits(4),
    adaptationField,
  },
  {
    init(ts) {
      if (ts.size === HEADER_SIZE) ts.insert(HEADER_SIZE, Buffer.alloc(ROOM, STUFFING));
    },
    headerSize: ({ layoutSize }) => (layoutSize > TRANSPORT_PACKET_SIZE ? -1 : layoutSize),
    payloadSize: ({ layoutSize }) => TRANSPORT_PACKET_SIZE - layoutSize,
    finalize(ts) {
      const { length } = ts.payload;
      if (ts.layoutSize + length !== TRANSPORT_PACKET_SIZE) {
        const content = encodeAdaptationField(ts.adaptationField ?? {});
        const room = content.length > 0 ? ROOM - 1 - content.length : ROOM;
        if (length > room)
          throw outOfRange('payload.length', `at most ${room} for this TransportPacket`, length);
        writeAdaptation(ts.cursor.at(HEADER_SIZE), content, ROOM - length);
      }
      ts.adaptationFieldControl =
        (ts.adaptationFieldControl & HAS_ADAPTATION) | (length > 0 ? HAS_PAYLOAD : 0);
    },
    dump(ts, lines) {
      const following = Math.ceil(ts.size / TRANSPORT_PACKET_SIZE) - 1;
      return following > 0 ? [...lines, `following packets: ${following}`] : lines;
    },
    methods: {
      /** Whether the header announces a payload. */
      get hasPayload(): boolean {
        return (this.adaptationFieldControl & HAS_PAYLOAD) !== 0;
      },
      /** The program clock reference of the adaptation field, in ticks of 27 MHz. */
      get pcr(): number | undefined {
        return this.adaptationField?.pcr;
      },
      set pcr(pcr: number | undefined) {
        if (pcr !== this.pcr) this.assign({ adaptationField: { ...this.adaptationField, pcr } });
      },
      /**
       * The payload's first byte, which counts the bytes between it and the first section or SNDU that starts here.
       * There is none in a scrambled payload, or where a PES packet starts. Setting it sets `payloadUnitStart`.
       */
      get pointerField(): number | undefined {
        if (!this.payloadUnitStart || !this.hasPayload || this.scramblingControl !== 0) return undefined;
        const [first, second, third] = this.payload;
        return first === 0 && second === 0 && third === 1 ? undefined : first;
      },
      set pointerField(pointer: number | undefined) {
        if (pointer === undefined) return;
        this.cursor.write(uint8, pointer, this.layoutSize);
        this.payloadUnitStart = true;
      },
    },
  },
);
/** An MPEG-TS layer. */
export type TransportPacket = PacketOf<typeof TransportPacket>;

/**
 * Iterates over the consecutive transport packets in some bytes, or in a layer's `data`. Each packet is a
 * view of those bytes, and the last may be truncated. It does not search for a lost sync byte.
 */
export function* transportPackets(source: Uint8Array | Packet): Generator<TransportPacket, void> {
  const bytes = source instanceof Packet ? source.data : source;
  if (!(bytes instanceof Uint8Array)) throw wrongType('source', 'a Uint8Array or a packet', source);
  for (let at = 0; at < bytes.length; at += TRANSPORT_PACKET_SIZE)
    yield TransportPacket.view(bytes.subarray(at, at + TRANSPORT_PACKET_SIZE));
}

linkTypes.register(243, TransportPacket);
rtpPayloadTypes.register(33, TransportPacket);
