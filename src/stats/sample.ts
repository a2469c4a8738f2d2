import { checkInteger, outOfRange, wrongType } from '../common/arguments.js';

/** What is known of a quantity over one time slice, or over several. */
export interface Sample {
  /** How many values it stands for. Where there were none, the other fields are NaN. */
  readonly cnt: number;
  /** The least value. */
  readonly min: number;
  /** The mean value. */
  readonly avg: number;
  /** The greatest value. */
  readonly max: number;
  /** The standard deviation. */
  readonly dev: number;
}

/** A sample whose `cnt` defaults to 1 and whose `dev` defaults to 0, or a slice without values. */
export type SampleInput =
  | (Omit<Sample, 'cnt' | 'dev'> & { readonly cnt?: number | undefined; readonly dev?: number | undefined })
  | { readonly cnt: 0 };

/** What is shown before the first entry. */
export const ZEROS: Sample = Object.freeze({ cnt: 0, min: 0, avg: 0, max: 0, dev: 0 });

/** A slice without values. */
export const EMPTY: Sample = Object.freeze({ cnt: 0, min: NaN, avg: NaN, max: NaN, dev: NaN });

/** Gives `value`, or throws unless it is finite: one NaN would spoil every group and window that holds it. */
export function checkFinite(name: string, value: number | undefined): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (!Number.isFinite(value)) throw outOfRange(name, 'finite', value);
  return value;
}

/** A checked copy of an entry, with the defaults filled in. */
export function toSample(entry: SampleInput | number): Sample {
  const given: Partial<Sample> = typeof entry === 'number' ? { min: entry, avg: entry, max: entry } : entry;
  if (typeof given !== 'object' || given === null) throw wrongType('entry', 'a number or a sample', given);
  const { cnt = 1, dev = 0 } = given;
  if (checkInteger('cnt', cnt, 0) === 0) return EMPTY;
  if (checkFinite('dev', dev) < 0) throw outOfRange('dev', 'at least 0', dev);
  const avg = checkFinite('avg', given.avg);
  return Object.freeze({
    cnt,
    min: checkFinite('min', given.min),
    avg,
    max: checkFinite('max', given.max),
    dev,
  });
}
