import { checkInteger, outOfRange, wrongType } from '../../common/arguments.js';
import { type ValueCodec, type ValueParser, valueParser } from './value-parser.js';

type Order = 'big' | 'little';
type Read = ValueCodec<number>['read'];

const FAST_READS: Readonly<Record<number, Read>> = {
  1: (bytes, at) => bytes[at] as number,
  2: (bytes, at) => ((bytes[at] as number) << 8) | (bytes[at + 1] as number),
};

function integer(size: number, signed: boolean, order: Order): ValueParser<number> {
  const range = 256 ** size;
  const min = signed ? -range / 2 : 0;
  /** Maps a byte's significance (0 is the most significant) to its offset in the field. */
  const place = (index: number): number => (order === 'big' ? index : size - 1 - index);
  const read: Read = (bytes, at) => {
    let value = 0;
    for (let index = 0; index < size; index++) value = value * 256 + (bytes[at + place(index)] as number);
    return value >= range + min ? value - range : value;
  };
  return valueParser({
    size,
    read: (!signed && order === 'big' && FAST_READS[size]) || read,
    write(bytes, at, value) {
      checkInteger('value', value, min, min + range - 1);
      for (let index = 0; index < size; index++) bytes[at + place(index)] = value >> (8 * (size - 1 - index));
    },
  });
}

function bigInteger(signed: boolean, order: Order): ValueParser<bigint> {
  const kind = signed ? 'BigInt64' : 'BigUint64';
  const viewOf = (bytes: Uint8Array, at: number): DataView =>
    new DataView(bytes.buffer, bytes.byteOffset + at, 8);
  return valueParser({
    size: 8,
    read: (bytes, at) => viewOf(bytes, at)[`get${kind}`](0, order === 'little'),
    write(bytes, at, value) {
      if (typeof value !== 'bigint') throw wrongType('value', 'a bigint', value);
      if (BigInt[signed ? 'asIntN' : 'asUintN'](64, value) !== value)
        throw outOfRange('value', `${signed ? 'a signed' : 'an unsigned'} integer of 64 bits`, value);
      viewOf(bytes, at)[`set${kind}`](0, value, order === 'little');
    },
  });
}

/** An unsigned integer of 8 bits. */
export const uint8: ValueParser<number> = integer(1, false, 'big');
/** A signed integer of 8 bits. */
export const int8: ValueParser<number> = integer(1, true, 'big');
/** An unsigned integer of 16 bits, big-endian. */
export const uint16: ValueParser<number> = integer(2, false, 'big');
/** A signed integer of 16 bits, big-endian. */
export const int16: ValueParser<number> = integer(2, true, 'big');
/** An unsigned integer of 24 bits, big-endian. */
export const uint24: ValueParser<number> = integer(3, false, 'big');
/** A signed integer of 24 bits, big-endian. */
export const int24: ValueParser<number> = integer(3, true, 'big');
/** An unsigned integer of 32 bits, big-endian. */
export const uint32: ValueParser<number> = integer(4, false, 'big');
/** A signed integer of 32 bits, big-endian. */
export const int32: ValueParser<number> = integer(4, true, 'big');
/** An unsigned integer of 64 bits, big-endian. */
export const uint64: ValueParser<bigint> = bigInteger(false, 'big');
/** A signed integer of 64 bits, big-endian. */
export const int64: ValueParser<bigint> = bigInteger(true, 'big');
/** An unsigned integer of 16 bits, little-endian. */
export const uint16le: ValueParser<number> = integer(2, false, 'little');
/** A signed integer of 16 bits, little-endian. */
export const int16le: ValueParser<number> = integer(2, true, 'little');
/** An unsigned integer of 24 bits, little-endian. */
export const uint24le: ValueParser<number> = integer(3, false, 'little');
/** A signed integer of 24 bits, little-endian. */
export const int24le: ValueParser<number> = integer(3, true, 'little');
/** An unsigned integer of 32 bits, little-endian. */
export const uint32le: ValueParser<number> = integer(4, false, 'little');
/** A signed integer of 32 bits, little-endian. */
export const int32le: ValueParser<number> = integer(4, true, 'little');
/** An unsigned integer of 64 bits, little-endian. */
export const uint64le: ValueParser<bigint> = bigInteger(false, 'little');
/** A signed integer of 64 bits, little-endian. */
export const int64le: ValueParser<bigint> = bigInteger(true, 'little');
