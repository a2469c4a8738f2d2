import { checkInteger } from '../../common/arguments.js';
import { type Cursor, DataPacket, type Parser } from '../core/index.js';
import { bytes, int8, uint8, valueParser } from '../parsers/index.js';

/** A copy of a transport packet's adaptation field, without its stuffing bytes. */
export interface AdaptationField {
  readonly discontinuity: boolean;
  readonly randomAccess: boolean;
  readonly streamPriority: boolean;
  /** The program clock reference, in ticks of 27 MHz. */
  readonly pcr?: number | undefined;
  /** The original program clock reference, in ticks of 27 MHz. */
  readonly opcr?: number | undefined;
  readonly spliceCountdown?: number | undefined;
  readonly privateData?: Uint8Array | undefined;
  /** The adaptation field extension, without its length. */
  readonly extension?: Uint8Array | undefined;
}

/** The number of 27 MHz ticks in one tick of the 90 kHz base clock. */
const TICKS = 300;
const CLOCK_RANGE = 2 ** 33 * TICKS;
const CLOCK_RESERVED = 0x7e00;

const clock = valueParser<number>({
  size: 6,
  read(source, at) {
    const whole = Buffer.from(source.subarray(at, at + 6)).readUIntBE(0, 6);
    return Math.floor(whole / 2 ** 15) * TICKS + (whole % 2 ** 9);
  },
  write(target, at, ticks) {
    checkInteger('pcr', ticks, 0, CLOCK_RANGE - 1);
    const encoded = Buffer.alloc(6);
    encoded.writeUIntBE(Math.floor(ticks / TICKS) * 2 ** 15 + CLOCK_RESERVED + (ticks % TICKS), 0, 6);
    target.set(encoded, at);
  },
});

const INDICATORS = [
  ['discontinuity', 0x80],
  ['randomAccess', 0x40],
  ['streamPriority', 0x20],
] as const;

/** The optional parts in wire order, each with the flag that announces it. */
const PARTS: readonly (readonly [name: keyof AdaptationField, mask: number, parser: Parser])[] = [
  ['pcr', 0x10, clock],
  ['opcr', 0x08, clock],
  ['spliceCountdown', 0x04, int8],
  ['privateData', 0x02, bytes({ bytes: uint8 })],
  ['extension', 0x01, bytes({ bytes: uint8 })],
];

/** Reads the field that starts, with its length, at `at`. */
export function readAdaptationField(at: Cursor): AdaptationField {
  const length = at.read(uint8);
  const flags = length === 0 ? 0 : at.read(uint8, 1);
  const field: Record<string, unknown> = {};
  for (const [name, mask] of INDICATORS) field[name] = (flags & mask) !== 0;
  let offset = 2;
  for (const [name, mask, parser] of PARTS) {
    if ((flags & mask) === 0) continue;
    const size = parser.size(at.at(offset));
    // Ignore a part that does not fit the field's length, because it would be read from the payload.
    if (offset + size > 1 + length) break;
    field[name] = at.read(parser, offset);
    offset += size;
  }
  return Object.freeze(field) as unknown as AdaptationField;
}

/** Encodes the bytes after the length byte, without stuffing. The result is empty if no flag is set. */
export function encodeAdaptationField(field: Partial<AdaptationField>): Uint8Array {
  const scratch = DataPacket.create(1);
  let flags = 0;
  for (const [name, mask] of INDICATORS) if (field[name]) flags |= mask;
  for (const [name, mask, parser] of PARTS) {
    if (field[name] === undefined) continue;
    const { size } = scratch;
    scratch.resize(size + parser.initialSize);
    scratch.cursor.write(parser, field[name], size);
    flags |= mask;
  }
  scratch.cursor.write(uint8, flags);
  return flags === 0 ? new Uint8Array() : scratch.data;
}

/** Lists the parts that are set, for `dump()`. */
export function formatAdaptationField(field: AdaptationField): string {
  const shown = [
    ...INDICATORS.filter(([name]) => field[name]).map(([name]) => name),
    ...PARTS.filter(([name]) => field[name] !== undefined).map(
      ([name, , parser]) => `${name}: ${parser.format?.(field[name])}`,
    ),
  ];
  return shown.length === 0 ? '(stuffing)' : `{ ${shown.join(', ')} }`;
}
