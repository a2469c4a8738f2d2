import type { Cursor } from './cursor.js';
import type { AnyParser, InputOf, ValueOf } from './parser.js';

/** A layout: named fields in wire order. */
export type Fields = { readonly [name: string]: AnyParser };
/** The properties that a layout gives. */
export type FieldValues<F> = { -readonly [Name in keyof F]: ValueOf<F[Name]> };
/** What `assign` takes for a layout. */
export type FieldInputs<F> = { readonly [Name in keyof F]?: InputOf<F[Name]> | undefined };

/** The members that packets and composites have besides their fields. */
export interface View<F = Record<never, never>> {
  /**
   * A cursor at the first field, for reading and writing raw bytes. `cursor.packet` is the enclosing layer.
   */
  readonly cursor: Cursor;
  /** The current size of all the fields, in bytes. */
  readonly layoutSize: number;
  /** Returns a field's current offset, in bytes from the first field. */
  offsetOf(name: keyof F & string): number;
  /**
   * Sets several fields in wire order, and skips those given as `undefined`. Addresses may be text, and
   * collections may be any iterable. `null` removes an optional field.
   */
  assign(values: FieldInputs<F>): this;
}
