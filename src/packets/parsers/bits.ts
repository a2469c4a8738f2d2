import { checkBoolean, checkInteger } from '../../common/arguments.js';
import { CodecParser, type ValueCodec, type ValueParser } from './value-parser.js';

/**
 * A field that need not start or end on a byte boundary. `Layout` places it directly after the preceding
 * bits.
 */
export class BitField<Value, Input = Value> extends CodecParser<Value, Input> {
  readonly width: number;
  readonly #codecAt: (skipped: number) => ValueCodec<Value, Input>;

  constructor(width: number, codecAt: (skipped: number) => ValueCodec<Value, Input>, initial?: Input) {
    super(codecAt(0), initial);
    this.width = width;
    this.#codecAt = codecAt;
  }

  /** Returns the parser for this field when it starts `skipped` bits into its first byte. */
  placedAt(skipped: number): ValueParser<Value, Input> {
    return new CodecParser(this.#codecAt(skipped), this.initial);
  }

  override derive<To, From>(
    change: (codec: ValueCodec<Value, Input>) => ValueCodec<To, From>,
    initial?: From,
  ): ValueParser<To, From> {
    return new BitField(this.width, (skipped) => change(this.#codecAt(skipped)), initial);
  }
}

function bitCodec(width: number, skipped: number, signed: boolean): ValueCodec<number> {
  const size = (skipped + width + 7) >> 3;
  const shift = size * 8 - skipped - width;
  const [unit, range] = [2 ** shift, 2 ** width];
  const min = signed ? -range / 2 : 0;
  // The field can span 5 bytes, which is too wide for JavaScript's 32-bit operators.
  const whole = (bytes: Uint8Array, offset: number): number => {
    let value = 0;
    for (let index = 0; index < size; index++) value = value * 256 + (bytes[offset + index] as number);
    return value;
  };
  const mask = range - 1;
  const unsigned: ValueCodec<number>['read'] =
    size === 1
      ? (bytes, offset) => ((bytes[offset] as number) >> shift) & mask
      : size === 2
        ? (bytes, offset) =>
            ((((bytes[offset] as number) << 8) | (bytes[offset + 1] as number)) >> shift) & mask
        : (bytes, offset) => Math.floor(whole(bytes, offset) / unit) % range;
  return {
    size,
    read: signed ? (bytes, offset) => ((unsigned(bytes, offset) - min) % range) + min : unsigned,
    write(bytes, offset, value) {
      const field = (checkInteger('value', value, min, min + mask) + range) % range;
      let rest = whole(bytes, offset) + (field - unsigned(bytes, offset)) * unit;
      for (let index = size - 1; index >= 0; index--, rest = Math.floor(rest / 256))
        bytes[offset + index] = rest % 256;
    },
  };
}

/**
 * An unsigned field of 1 to 32 bits, most significant first. Neighbouring bit fields must fill whole bytes.
 * To use them as the elements of a collection, group them in a {@link composite}.
 */
export function bits(width: number): ValueParser<number> {
  return new BitField(checkInteger('width', width, 1, 32), (skipped) => bitCodec(width, skipped, false));
}

/** A two's complement field of 1 to 32 bits. */
export function signedBits(width: number): ValueParser<number> {
  return new BitField(checkInteger('width', width, 1, 32), (skipped) => bitCodec(width, skipped, true));
}

/** One bit, as a boolean. */
export function flag(): ValueParser<boolean> {
  return bits(1).map(Boolean, (on: boolean) => Number(checkBoolean('value', on)));
}

/**
 * A field of `width` bits that reads as a new set of the positions that are 1. Position 0 is first on the
 * wire.
 */
export function bitSet(width: number): ValueParser<ReadonlySet<number>, Iterable<number>> {
  checkInteger('width', width, 1, 2 ** 20);
  return new BitField<ReadonlySet<number>, Iterable<number>>(width, (skipped) => ({
    size: (skipped + width + 7) >> 3,
    read(bytes, offset) {
      const positions = new Set<number>();
      for (let bit = skipped; bit < skipped + width; bit++)
        if ((bytes[offset + (bit >> 3)] as number) & (0x80 >> (bit & 7))) positions.add(bit - skipped);
      return positions;
    },
    write(bytes, offset, value) {
      const positions = new Set([...value].map((bit) => checkInteger('position', bit, 0, width - 1)));
      for (let bit = skipped; bit < skipped + width; bit++) {
        const [at, mask] = [offset + (bit >> 3), 0x80 >> (bit & 7)];
        bytes[at] = ((bytes[at] as number) & ~mask) | (positions.has(bit - skipped) ? mask : 0);
      }
    },
    format: (positions) => `{${[...positions].join(', ')}}`,
  }));
}
