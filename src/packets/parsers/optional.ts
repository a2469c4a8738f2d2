import type { Cursor } from '../core/cursor.js';
import { formatValue } from '../core/layout.js';
import type { Parser } from '../core/parser.js';
import { encodeInScratch } from './encode-in-scratch.js';
import { fieldMeasure } from './sizing.js';

/** Reads and sets the flag that says whether the optional field at `at` is present. */
export interface Presence {
  has(at: Cursor): boolean;
  mark(at: Cursor, present: boolean): void;
}

/** A field that reads as `undefined` while it is absent. A value inserts it, and `null` removes it. */
export type OptionalParser<Value, Input = Value> = Parser<Value | undefined, Input | null>;

/** A `Presence` that is stored in an earlier flag, or in the `mask` bits of an earlier number. */
export function flagged(name: string, mask = 1): Presence {
  const flags = fieldMeasure(name);
  return {
    has: (at) => (flags.get(at) & mask) !== 0,
    mark: (at, present) => flags.set(at, present ? flags.get(at) | mask : flags.get(at) & ~mask),
  };
}

/** Makes a field optional. It is absent in a new packet. */
export function optional<Value, Input>(
  parser: Parser<Value, Input>,
  { has, mark }: Presence,
): OptionalParser<Value, Input> {
  const size = (at: Cursor): number => (has(at) ? parser.size(at) : 0);
  return {
    fixedSize: undefined,
    initialSize: 0,
    size,
    get: (at) => (has(at) ? parser.get(at) : undefined),
    set(at, value) {
      if (value !== null && has(at)) parser.set(at, value);
      else if (value !== null || has(at))
        at.replace(size(at), value === null ? 0 : encodeInScratch(parser, value));
      mark(at, value !== null);
    },
    format: (value) => (value === undefined ? '(none)' : formatValue(parser, value)),
  };
}
