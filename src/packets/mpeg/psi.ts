import { definePacket, type Packet, type PacketOf } from '../core/index.js';
import { hex, hex8 } from '../parsers/hex.js';
import {
  bits,
  bytes,
  composite,
  fieldMeasure,
  flag,
  list,
  type Measure,
  uint8,
  uint16,
  uint32,
  vector,
} from '../parsers/index.js';
import { CRC_SIZE, endsInCrc, writeCrc } from './crc-trailer.js';
import { reserved, SECTION_PREFIX, sectionHeader, sectionLengthOf, tableTypes } from './section.js';

const PAT = 0x00;
const PMT = 0x02;
const MAX_SIZE = 1024;
/** How many bytes `sectionLength` counts besides the variable-size lists. */
const PAT_FIXED = 9;
const PMT_FIXED = 13;

type Table = Packet & { readonly layoutSize: number; sectionLength: number };

const pid = bits(13).shownAs(hex(4));
const checksum = uint32.shownAs(hex(8));
const descriptor = composite({ tag: hex8, data: bytes({ bytes: uint8 }) });
const versioning = {
  reserved2: reserved(2),
  version: bits(5),
  currentNext: flag().default(true),
  sectionNumber: uint8,
  lastSectionNumber: uint8,
};

const methods: {
  /** Whether the section is whole, and its CRC-32 is right. */
  validateChecksum(): boolean;
} = {
  validateChecksum(this: Table) {
    return endsInCrc(this, SECTION_PREFIX + this.sectionLength);
  },
};

const tableDefinition = {
  payloadSize: () => 0,
  finalize(table: Table): void {
    table.sectionLength = sectionLengthOf(table.typeName, table.layoutSize, MAX_SIZE);
    writeCrc(table, table.layoutSize - CRC_SIZE);
  },
  methods,
};

/**
 * A section of the program association table (table ID 0), which gives the PID of each program's map.
 * Finalizing sets `sectionLength` and the CRC-32 in `checksum`, and throws a `RangeError` beyond 1,024 bytes.
 */
export const PATSection = definePacket(
  'PATSection',
  {
    ...sectionHeader(PAT),
    transportStreamId: uint16,
    ...versioning,
    /** Program 0 gives the PID of the network information table. */
    programs: vector(composite({ programNumber: uint16, reserved: reserved(3), pid }), {
      bytes: fieldMeasure('sectionLength', { plus: PAT_FIXED }),
    }),
    checksum,
  },
  tableDefinition,
);
/** A PAT layer. */
export type PATSection = PacketOf<typeof PATSection>;

const sectionLength = fieldMeasure('sectionLength');
const programInfoLength = fieldMeasure('programInfoLength');

// The list of streams has no length field: it fills what `sectionLength` leaves. So resizing either list must
// update `sectionLength`.
const programInfoBytes: Measure = {
  get: programInfoLength.get,
  set(at, length) {
    sectionLength.set(at, sectionLength.get(at) + length - programInfoLength.get(at));
    programInfoLength.set(at, length);
  },
};
const streamBytes: Measure = {
  get: (at) => sectionLength.get(at) - PMT_FIXED - programInfoLength.get(at),
  set: (at, length) => sectionLength.set(at, length + PMT_FIXED + programInfoLength.get(at)),
};

const stream = composite({
  streamType: hex8,
  reserved1: reserved(3),
  pid,
  reserved2: reserved(4),
  infoLength: bits(12),
  descriptors: list(descriptor, { bytes: 'infoLength' }),
});

/**
 * A section of a program map table (table ID 2), which lists the elementary streams of one program.
 * Finalizing sets `sectionLength` and the CRC-32 in `checksum`, and throws a `RangeError` beyond 1,024 bytes.
 */
export const PMTSection = definePacket(
  'PMTSection',
  {
    ...sectionHeader(PMT),
    programNumber: uint16,
    ...versioning,
    reserved3: reserved(3),
    /** 0x1fff, the default, stands for no clock. */
    pcrPid: pid.default(0x1fff),
    reserved4: reserved(4),
    programInfoLength: bits(12),
    descriptors: list(descriptor, { bytes: programInfoBytes }),
    streams: list(stream, { bytes: streamBytes }),
    checksum,
  },
  tableDefinition,
);
/** A PMT layer. */
export type PMTSection = PacketOf<typeof PMTSection>;

tableTypes.register(PAT, PATSection);
tableTypes.register(PMT, PMTSection);
