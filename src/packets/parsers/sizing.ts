import { invalidArgument, refuseUnknownOptions, wrongType } from '../../common/arguments.js';
import { quote } from '../../common/text.js';
import type { Cursor } from '../core/cursor.js';
import { checkStandalone, keyIn, keyReader, setKeyIn } from '../core/layout.js';
import type { Parser } from '../core/parser.js';

/** Reads and writes the count or length of a variable-size field. `at` is the start of that field. */
export interface Measure {
  /** How many bytes at the start of the field hold the count or length itself. The default is 0. */
  readonly prefixSize?: number | undefined;
  /** Reads the count or length. */
  get(at: Cursor): number;
  /** Stores a new count or length. */
  set(at: Cursor, value: number): void;
  /** @internal Returns a faster equivalent of `get`, for repeated reads. */
  reader?(at: Cursor): () => number;
}

/**
 * Where a count or length is stored: in a prefix that this parser reads, in the earlier field of this name,
 * or wherever a {@link Measure} of your own keeps it.
 */
export type MeasureSource = Parser<number> | string | Measure;

/**
 * Says where a field ends: after a length in bytes, or with `'rest'` at the end of the enclosing sized field.
 * Outside a sized field, `'rest'` reaches to the end of the layer, or to its fixed trailer.
 */
export type ByteSizing = { readonly bytes: MeasureSource } | 'rest';
/** Says where a collection ends: after a count of elements, or as a {@link ByteSizing} says. */
export type Sizing = { readonly count: MeasureSource } | ByteSizing;

function ownerWith(at: Cursor, name: string): object {
  if (at.owner === undefined || !(name in at.owner))
    throw invalidArgument(`There is no field ${quote(name)} beside this one`);
  return at.owner;
}

/** The options of {@link fieldMeasure}. For a length of `n`, the field holds `(n + plus) / unit`. */
export interface FieldMeasureOptions {
  /**
   * How many bytes or elements one step of the field stands for, such as 4 for 32-bit words. The default is
   * 1.
   */
  readonly unit?: number | undefined;
  /** How much the field counts besides the content, such as the size of a header. The default is 0. */
  readonly plus?: number | undefined;
}

/**
 * Makes a {@link Measure} that is stored in an earlier field of the same layout. A parser of your own can
 * also use it to read and set the number in a neighbouring field.
 */
export function fieldMeasure(name: string, options: FieldMeasureOptions = {}): Measure {
  const { unit = 1, plus = 0, ...rest } = options;
  refuseUnknownOptions(rest, 'fieldMeasure');
  return {
    get: (at) => keyIn(ownerWith(at, name), name) * unit - plus,
    set: (at, value) => setKeyIn(ownerWith(at, name), name, (value + plus) / unit),
    reader(at) {
      const read = keyReader(ownerWith(at, name), name);
      return () => read() * unit - plus;
    },
  };
}

const REST: Measure = {
  get: (at) => (at.bound === undefined ? at.layer.restEnd() - at.layer.begin - at.offset : at.remaining),
  set() {},
};

/**
 * Clamps a length from the wire. A negative one becomes 0, and a huge one is capped to keep offsets exact.
 */
const clamped = (measure: number): number => (measure > 0 ? Math.min(Math.ceil(measure), 2 ** 32) : 0);

/** A validated `Sizing`. It reads and writes the count or length, wherever that is stored. */
export class Extent {
  readonly counted: boolean;
  readonly prefixSize: number;
  readonly #measure: Measure;

  constructor(sizing: Sizing) {
    if (
      sizing !== 'rest' &&
      (typeof sizing !== 'object' || sizing === null || 'count' in sizing === 'bytes' in sizing)
    ) {
      throw wrongType('sizing', "{ count }, { bytes } or 'rest'", sizing);
    }
    const source = sizing === 'rest' ? REST : 'count' in sizing ? sizing.count : sizing.bytes;
    if (typeof source !== 'string') checkStandalone('A count or a length', source);
    this.counted = sizing !== 'rest' && 'count' in sizing;
    this.#measure = typeof source === 'string' ? fieldMeasure(source) : source;
    this.prefixSize =
      typeof source === 'string'
        ? 0
        : 'initialSize' in source
          ? source.initialSize
          : (source.prefixSize ?? 0);
  }

  get(at: Cursor): number {
    return clamped(this.#measure.get(at));
  }

  set(at: Cursor, value: number): void {
    this.#measure.set(at, value);
  }

  /**
   * Returns a cursor after any prefix. Resizing through that cursor updates the length, if it is in bytes.
   */
  content(at: Cursor): Cursor {
    const start = at.at(this.prefixSize);
    if (this.counted) return start;
    const read = this.#measure.reader?.(at) ?? (() => this.#measure.get(at));
    return start.within({
      end: () => start.offset + clamped(read()),
      grow: (delta) => this.set(at, this.get(at) + delta),
    });
  }
}
