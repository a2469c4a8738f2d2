import type { Cursor } from './cursor.js';

/**
 * Describes how a field is encoded. The field reads as a `Value`, and can be set from an `Input`. In each
 * method, `at` is the start of the field. For a field of fixed size, {@link valueParser} is simpler.
 */
export interface Parser<Value = unknown, Input = Value> {
  /** Its size in bytes, or `undefined` if that depends on its content. */
  readonly fixedSize: number | undefined;
  /** Its size in a new packet. */
  readonly initialSize: number;
  /** Returns the field's current size in bytes. */
  size(at: Cursor): number;
  /** Reads the field. */
  get(at: Cursor): Value;
  /** Writes the field. To change its size, use {@link Cursor.replace}. */
  set(at: Cursor, value: Input): void;
  /** Initialises the field in a new packet, where it starts as `initialSize` zero bytes. */
  init?(at: Cursor): void;
  /** The value as `dump()` shows it. */
  format?(value: Value): string;
}

/** What a parser reads as. */
export type ValueOf<P> = P extends { get(at: Cursor): infer Value } ? Value : never;
/** What a parser can be set from. */
export type InputOf<P> = P extends { set(at: Cursor, value: infer Input): void } ? Input : never;

/** Any parser, whatever its value. */
export type AnyParser = Parser<unknown, never>;
