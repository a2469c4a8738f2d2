import { EMPTY, type Sample } from './sample.js';
import { Totals } from './totals.js';

const same = (a: Sample, b: Sample): boolean =>
  a === b || (a.cnt === b.cnt && a.min === b.min && a.avg === b.avg && a.max === b.max && a.dev === b.dev);

/** The entries that a collector has gathered towards its next result. */
export class Group {
  /** How many slices it holds, empty ones included. */
  size = 0;
  #totals = new Totals();
  // Consecutive equal entries are added to the totals in one step. That way `enter(x, n)` has exactly the
  // same rounding as n calls of `enter(x)`.
  #latest = EMPTY;
  #run = 0;

  add(sample: Sample, slices: number): void {
    if (slices === 0) return;
    if (!same(sample, this.#latest)) {
      this.#totals.add(this.#latest, this.#run);
      this.#latest = sample;
      this.#run = 0;
    }
    this.#run += slices;
    this.size += slices;
  }

  /** Returns the combined entries, and empties the group. */
  take(): Sample {
    const result = this.#totals.add(this.#latest, this.#run).pooled();
    this.#totals = new Totals();
    this.#run = 0;
    this.size = 0;
    return result;
  }
}
