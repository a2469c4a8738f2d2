import { outOfRange, refuseUnknownOptions } from '../../common/arguments.js';
import {
  type AnyParser,
  type Cursor,
  DataPacket,
  type Parser,
  type Registry,
  type View,
} from '../core/index.js';
import {
  bytes,
  composite,
  fieldMeasure,
  sized,
  uint8,
  type Variant,
  type VariantInput,
  variant,
} from '../parsers/index.js';

/** A type-length-value option, as in IPv4, IPv6 and TCP headers. */
export interface TLVOption {
  /** The option's type number. */
  readonly type: number;
  /** A copy of the value's bytes. */
  readonly data: Uint8Array;
  /** The value in the layout that is registered for the type. A single-byte option has no body. */
  readonly body?: Variant;
  /** A cursor at the option's first byte. */
  readonly cursor: Cursor;
}

/** What an option is set from: a type number with raw bytes, or a registered layout with its value. */
export type TLVOptionInput = { readonly type: number; readonly data?: Uint8Array | undefined } | VariantInput;

/** The options of {@link tlvOption}. */
export interface TLVParserOptions {
  /** The types that are a single byte, without a length. */
  readonly bare?: readonly number[] | undefined;
  /** Whether the length also counts the type and length bytes. By default it counts only the value. */
  readonly lengthIncludesHeader?: boolean | undefined;
}

/** Gives an option its `data`: what follows the type and the length. */
export const WITH_DATA: { methods: { readonly data: Uint8Array } & ThisType<View> } = {
  methods: {
    get data() {
      return this.cursor
        .at(2)
        .bytes(this.layoutSize - 2)
        .slice();
    },
  },
};

/**
 * Makes a parser for an option with a one-byte type and a one-byte length. `registry` gives the layout of the
 * value for each type.
 */
export function tlvOption(
  registry: Registry<AnyParser>,
  options: TLVParserOptions = {},
): Parser<TLVOption, TLVOptionInput> {
  const { bare = [], lengthIncludesHeader = false, ...rest } = options;
  refuseUnknownOptions(rest, 'tlvOption');
  const plus = lengthIncludesHeader ? 2 : 0;
  const Bare = composite(
    { type: uint8 },
    {
      methods: {
        get data(): Uint8Array {
          return new Uint8Array();
        },
      },
    },
  );
  const body = sized(variant('type', registry, bytes('rest')), { bytes: fieldMeasure('length', { plus }) });
  const Full = composite({ type: uint8, length: uint8, body }, WITH_DATA);
  const layoutAt = (at: Cursor): Parser<TLVOption, never> => (bare.includes(at.read(uint8)) ? Bare : Full);

  function encode(input: TLVOptionInput): Uint8Array {
    const scratch = DataPacket.create(2);
    const option = Full.get(scratch.cursor).assign({ length: plus });
    if ('layout' in input) return option.assign({ body: input }).cursor.packet.data;
    const { type, data = new Uint8Array() } = input;
    if (bare.includes(type) && data.length > 0)
      throw outOfRange('data.length', `0 in an option of type ${type}`, data.length);
    option.assign({ type, length: data.length + plus });
    return bare.includes(type) ? Uint8Array.of(type) : Buffer.concat([scratch.data, data]);
  }

  // A new option is of type 0.
  const initialSize = bare.includes(0) ? 1 : 2;
  return {
    fixedSize: undefined,
    initialSize,
    size: (at) => layoutAt(at).size(at),
    get: (at) => layoutAt(at).get(at),
    set: (at, input) => at.replace(layoutAt(at).size(at), encode(input)),
    format: (option) => layoutAt(option.cursor).format?.(option) ?? '',
  };
}
