import { checkFunction, checkInteger, invalidArgument } from '../../common/arguments.js';
import type { Cursor } from '../core/cursor.js';
import type { Parser } from '../core/parser.js';

/** The argument of {@link valueParser}. `read` and `write` need not check that the bytes exist. */
export interface ValueCodec<Value, Input = Value> {
  /** The field's size in bytes. */
  readonly size: number;
  /** Decodes the field that starts at `offset`. */
  read(bytes: Uint8Array, offset: number): Value;
  /** Encodes a value into the field that starts at `offset`. */
  write(bytes: Uint8Array, offset: number, value: Input): void;
  /** Returns the value as `dump()` shows it. */
  format?(value: Value): string;
  /** @internal */
  numberOf?(value: Value): number;
}

/** A parser for a field of fixed size. Its value is independent of the packet, not a live view. */
export interface ValueParser<Value, Input = Value> extends Parser<Value, Input> {
  /** The field's size in bytes. */
  readonly fixedSize: number;
  /** Returns a parser for the same field, which has this value in a new packet. */
  default(value: Input): ValueParser<Value, Input>;
  /** Returns a parser for the same field, which `dump()` shows with this function. */
  shownAs(format: (value: Value) => string): ValueParser<Value, Input>;
  /**
   * Returns a parser that converts the field to and from another kind of value. Call `default` after this.
   */
  map<To, From = To>(decode: (value: Value) => To, encode: (value: From) => Input): ValueParser<To, From>;
  /** @internal */
  derive<To, From>(
    change: (codec: ValueCodec<Value, Input>) => ValueCodec<To, From>,
    initial?: From,
  ): ValueParser<To, From>;
}

/** The implementation of `ValueParser`. For speed, the getters of a `Layout` call its `read` directly. */
export class CodecParser<Value, Input = Value> implements ValueParser<Value, Input> {
  readonly fixedSize: number;
  readonly initialSize: number;
  readonly read: ValueCodec<Value, Input>['read'];
  protected readonly codec: ValueCodec<Value, Input>;
  protected readonly initial: Input | undefined;

  constructor(codec: ValueCodec<Value, Input>, initial?: Input) {
    this.fixedSize = this.initialSize = codec.size;
    this.read = codec.read;
    this.codec = codec;
    this.initial = initial;
  }

  size(): number {
    return this.fixedSize;
  }

  get(at: Cursor): Value {
    at.validate(this.fixedSize);
    return this.read(at.layer.store.bytes, at.layer.begin + at.offset);
  }

  set(at: Cursor, value: Input): void {
    at.validate(this.fixedSize);
    this.codec.write(at.layer.store.bytes, at.layer.begin + at.offset, value);
  }

  init(at: Cursor): void {
    if (this.initial !== undefined) this.set(at, this.initial);
  }

  format(value: Value): string {
    return this.codec.format?.(value) ?? String(value);
  }

  numberOf(value: Value): number {
    return this.codec.numberOf?.(value) ?? Number(value);
  }

  default(value: Input): ValueParser<Value, Input> {
    return this.derive((codec) => codec, value);
  }

  shownAs(format: (value: Value) => string): ValueParser<Value, Input> {
    return this.derive((codec) => ({ ...codec, format }), this.initial);
  }

  map<To, From = To>(decode: (value: Value) => To, encode: (value: From) => Input): ValueParser<To, From> {
    const { initial } = this;
    const mapped = this.derive<To, From>(({ size, read, write }) => ({
      size,
      read: (bytes, offset) => decode(read(bytes, offset)),
      write: (bytes, offset, value) => write(bytes, offset, encode(value)),
    }));
    if (initial === undefined) return mapped;
    throw invalidArgument('Give the default after map(), in the new kind of value');
  }

  derive<To, From>(
    change: (codec: ValueCodec<Value, Input>) => ValueCodec<To, From>,
    initial?: From,
  ): ValueParser<To, From> {
    return new CodecParser(change(this.codec), initial);
  }
}

/** Makes a parser for a field of fixed size from functions that read and write its bytes. */
export function valueParser<Value, Input = Value>(
  codec: ValueCodec<Value, Input>,
): ValueParser<Value, Input> {
  checkInteger('size', codec.size, 0);
  checkFunction('read', codec.read);
  checkFunction('write', codec.write);
  return new CodecParser(codec);
}
