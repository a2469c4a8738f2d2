import { invalidArgument } from '../../common/arguments.js';
import { type Cursor, definePacket, type PacketOf, type PacketType, type Parser } from '../core/index.js';
import { LLCPacket } from '../inet/index.js';
import { bits, fieldMeasure, flag, macAddress, uint16le, uint32le } from '../parsers/index.js';
import { flagged, optional, type Presence } from '../parsers/optional.js';
import { hasRadiotapFlag, PADS_HEADER } from './radiotap-fields.js';
import { paddingAfter } from './tagged-bytes.js';

const MANAGEMENT = 0;
const DATA = 2;
/** Bits of a data frame's subtype. */
const NO_BODY = 4;
const QOS = 8;
/** In `qosControl`: the body holds several packets (A-MSDU). */
const AGGREGATE = 0x80;
const FRAGMENT_NUMBER = 0xf;

const frameType = fieldMeasure('type');
const isData = (at: Cursor): boolean => frameType.get(at) === DATA;
const isManagement = (at: Cursor): boolean => frameType.get(at) === MANAGEMENT;

/** A field that control frames lack. A new frame is a data frame, and has it. */
function unlessControl<Value, Input>(parser: Parser<Value, Input>): Parser<Value | undefined, Input> {
  const has = (at: Cursor): boolean => isData(at) || isManagement(at);
  return {
    ...optional(parser, { has, mark() {} }),
    initialSize: parser.initialSize,
    set(at, value) {
      if (!has(at)) throw invalidArgument('Only data and management frames have this field');
      parser.set(at, value);
    },
  };
}

/** A field that its flags announce, in the frames that can have it. */
function onlyIn<Value, Input>(
  frames: string,
  isAllowed: (at: Cursor) => boolean,
  parser: Parser<Value, Input>,
  ...flags: Presence[]
): Parser<Value | undefined, Input | null> {
  const has = (at: Cursor): boolean => isAllowed(at) && flags.every((each) => each.has(at));
  const field = optional(parser, {
    has,
    mark(at, present) {
      if (present !== has(at)) for (const each of flags) each.mark(at, present);
    },
  });
  return {
    ...field,
    set(at, value) {
      if (value !== null && !isAllowed(at)) throw invalidArgument(`Only ${frames} frames have this field`);
      field.set(at, value);
    },
  };
}

const qos = flagged('subtype', QOS);
const allowsHTControl = (at: Cursor): boolean => isManagement(at) || (isData(at) && qos.has(at));

/** An IEEE 802.11 header. */
export type WLANPacket = PacketOf<typeof WLANPacket>;
/**
 * An IEEE 802.11 header. LLC follows in a data frame that is not encrypted, and a new header is that of a
 * data frame. `address4`, `qosControl` and `htControl` are optional fields.
 *
 * It is link type 105, EtherType 0x2452, and every sixteenth GRE type from 0x8200 to 0x8370.
 */
export const WLANPacket = definePacket(
  'WLANPacket',
  {
    subtype: bits(4),
    type: bits(2).default(DATA),
    version: bits(2),
    order: flag(),
    protected: flag(),
    moreData: flag(),
    powerManagement: flag(),
    retry: flag(),
    moreFragments: flag(),
    fromDS: flag(),
    toDS: flag(),
    duration: uint16le,
    address1: macAddress,
    address2: unlessControl(macAddress),
    address3: unlessControl(macAddress),
    sequenceControl: unlessControl(uint16le),
    address4: onlyIn('data', isData, macAddress, flagged('toDS'), flagged('fromDS')),
    qosControl: onlyIn('data', isData, uint16le, qos),
    htControl: onlyIn('QoS data and management', allowsHTControl, uint32le, flagged('order')),
  },
  {
    headerSize(packet) {
      const { layoutSize } = packet;
      const outer = packet.prev();
      // The type is compared by name, because importing radiotap.ts here would be circular.
      const isPadded = outer?.typeName === 'RadiotapPacket' && hasRadiotapFlag(outer.cursor, PADS_HEADER);
      const padded = layoutSize + paddingAfter(layoutSize);
      return isPadded && padded <= packet.size ? padded : layoutSize;
    },
    nextType(packet): PacketType | undefined {
      if (packet.version !== 0 || packet.type !== DATA || packet.subtype & NO_BODY || packet.protected)
        return undefined;
      const { sequenceControl = 0, qosControl = 0 } = packet;
      return sequenceControl & FRAGMENT_NUMBER || qosControl & AGGREGATE ? undefined : LLCPacket;
    },
    isPayloadPartial: ({ moreFragments }) => moreFragments,
  },
);
