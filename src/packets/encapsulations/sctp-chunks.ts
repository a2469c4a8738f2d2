import { type AnyParser, type Cursor, type Parser, Registry } from '../core/index.js';
import { hex8 } from '../parsers/hex.js';
import {
  bytes,
  composite,
  fieldMeasure,
  type Measure,
  overlay,
  sized,
  uint8,
  uint16,
  uint32,
  type VariantParser,
  variant,
  vector,
} from '../parsers/index.js';
import { paddingAfter } from './tagged-bytes.js';

const HEADER_BYTES = 4;
/** A type that is reserved, and so has no layout. */
const NO_TYPE = 255;

const initFields = {
  initiateTag: uint32,
  window: uint32,
  outboundStreams: uint16,
  inboundStreams: uint16,
  initialTSN: uint32,
  parameters: bytes('rest'),
};

/** The built-in layouts of an SCTP chunk's `body`. Register further ones in {@link sctpChunkTypes}. */
export const SCTPChunks = {
  data: composite({
    tsn: uint32,
    streamId: uint16,
    streamSequenceNumber: uint16,
    payloadProtocol: uint32,
    userData: bytes('rest'),
  }),
  init: composite(initFields),
  initAck: composite(initFields),
  sack: composite({
    cumulativeTSN: uint32,
    window: uint32,
    gapCount: uint16,
    duplicateCount: uint16,
    gaps: vector(composite({ start: uint16, end: uint16 }), { count: 'gapCount' }),
    duplicates: vector(uint32, { count: 'duplicateCount' }),
  }),
  shutdown: composite({ cumulativeTSN: uint32 }),
} as const;

/** The layout for each type of SCTP chunk. */
export const sctpChunkTypes: Registry<AnyParser> = new Registry('sctpChunkTypes');
sctpChunkTypes.registerDefault(0, SCTPChunks.data);
sctpChunkTypes.registerDefault(1, SCTPChunks.init);
sctpChunkTypes.registerDefault(2, SCTPChunks.initAck);
sctpChunkTypes.registerDefault(3, SCTPChunks.sack);
sctpChunkTypes.registerDefault(7, SCTPChunks.shutdown);

const lengthField = fieldMeasure('length', { plus: HEADER_BYTES });
const dataLength = (at: Cursor): number => Math.max(0, lengthField.get(at));
/** The last chunk may lack its padding. */
const paddingOf = (at: Cursor): number =>
  Math.min(paddingAfter(dataLength(at)), at.at(dataLength(at)).remaining);

/** A chunk's length excludes its padding, so setting the length also resizes the padding. */
const padded: Measure = {
  get: dataLength,
  set(at, value) {
    const [end, before] = [at.at(dataLength(at)), paddingOf(at)];
    lengthField.set(at, value);
    end.replace(before, paddingAfter(value));
  },
};

const unpadded = bytes({ bytes: padded });
const data: Parser<Uint8Array> = { ...unpadded, size: (at) => dataLength(at) + paddingOf(at) };

const selected = sized(variant('type', sctpChunkTypes), { bytes: padded });
const body: VariantParser = {
  ...selected,
  // A new chunk is empty, although its type of 0 has a layout.
  init() {},
  set(at, value) {
    if (dataLength(at) === 0) fieldMeasure('type').set(at, NO_TYPE);
    selected.set(at, value);
  },
};

/** `body` and `data` are two views of the same bytes. */
export const chunk = composite({ type: uint8, flags: hex8, length: uint16, body: overlay(body), data });
