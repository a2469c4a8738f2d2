import { checkFinite, type Sample } from './sample.js';
import { Totals } from './totals.js';

/**
 * Gathers the raw values of one time slice in constant memory, for `Statistics.enter`. While it is empty,
 * every figure except `cnt` is NaN.
 */
export class Accumulator implements Sample {
  #totals = new Totals();

  /** Adds a value, which must be finite. The function is bound, so it can be passed as a callback. */
  readonly add = (value: number): void => {
    checkFinite('value', value);
    this.#totals.add({ cnt: 1, min: value, avg: value, max: value, dev: 0 });
  };

  /** Forgets all values. */
  clear(): void {
    this.#totals = new Totals();
  }

  /** The five figures as one sample. */
  get data(): Sample {
    return this.#totals.pooled();
  }

  get cnt(): number {
    return this.data.cnt;
  }

  get min(): number {
    return this.data.min;
  }

  get avg(): number {
    return this.data.avg;
  }

  get max(): number {
    return this.data.max;
  }

  /** The population standard deviation. */
  get dev(): number {
    return this.data.dev;
  }
}
