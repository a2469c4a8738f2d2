import { invalidArgument, refuseUnknownOptions, wrongType } from '../../common/arguments.js';
import { quote } from '../../common/text.js';
import type { Cursor } from '../core/cursor.js';
import { checkStandalone, keyIn, keyReader, setKeyIn } from '../core/layout.js';
import type { Parser } from '../core/parser.js';

/** Where a count or a length is kept. `at` is the start of the field that it measures. */
export interface Measure {
  /** Bytes at the start of the field that hold the measure itself. */
  readonly prefixSize?: number | undefined;
  get(at: Cursor): number;
  set(at: Cursor, value: number): void;
  /** @internal */
  reader?(at: Cursor): () => number;
}

/** A prefix with this parser, the name of an earlier field of the layout, or a measure of your own. */
export type MeasureSource = Parser<number> | string | Measure;

/** How far a field reaches: by a length in bytes, or to the end of what encloses it. */
export type ByteSizing = { readonly bytes: MeasureSource } | 'rest';
/** How far a collection reaches. */
export type Sizing = { readonly count: MeasureSource } | ByteSizing;

function ownerWith(at: Cursor, name: string): object {
  if (at.owner === undefined || !(name in at.owner))
    throw invalidArgument(`There is no field ${quote(name)} beside this one`);
  return at.owner;
}

/** The options of `fieldMeasure`. The field holds `(measure + plus) / unit`. */
export interface FieldMeasureOptions {
  readonly unit?: number | undefined;
  readonly plus?: number | undefined;
}

/** A measure in an earlier field of the same layout. With it, a parser of your own reads and sets its siblings. */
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

/** A length too small for its own header leaves nothing, and a huge one must keep offsets exact. */
const plausible = (measure: number): number => (measure > 0 ? Math.min(Math.ceil(measure), 2 ** 32) : 0);

/** A sizing, made ready for use. */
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
    return plausible(this.#measure.get(at));
  }

  set(at: Cursor, value: number): void {
    this.#measure.set(at, value);
  }

  /** The start of the content. A change of size through it corrects a length in bytes. */
  content(at: Cursor): Cursor {
    const start = at.at(this.prefixSize);
    if (this.counted) return start;
    const read = this.#measure.reader?.(at) ?? (() => this.#measure.get(at));
    return start.within({
      end: () => start.offset + plausible(read()),
      grow: (delta) => this.set(at, this.get(at) + delta),
    });
  }
}
