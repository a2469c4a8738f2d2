import { EMPTY, type Sample } from './sample.js';

/** The running sums from which samples are combined. */
export class Totals {
  #entries = 0;
  #cnt = 0;
  #min = Infinity;
  #max = -Infinity;
  #avgs = 0;
  #devs = 0;
  // These follow Welford's method, because subtracting squares loses a small deviation around a large mean.
  #mean = 0;
  #squares = 0;

  /** Adds a sample `times` over. An empty one adds nothing. */
  add({ cnt, min, avg, max, dev }: Sample, times = 1): this {
    if (cnt === 0 || times === 0) return this;
    const before = this.#entries;
    const distance = avg - this.#mean;
    this.#entries += times;
    const share = times / this.#entries;
    this.#mean += distance * share;
    this.#squares += before * share * distance * distance + times * dev * dev;
    this.#cnt += cnt * times;
    this.#min = Math.min(this.#min, min);
    this.#max = Math.max(this.#max, max);
    this.#avgs += avg * times;
    this.#devs += dev * times;
    return this;
  }

  /** Combined as a collector does: the deviation includes the spread of the averages. */
  pooled(): Sample {
    return this.#with(Math.sqrt(this.#squares / this.#entries));
  }

  /** Combined as a window does: the deviation is the mean of the deviations. */
  averaged(): Sample {
    return this.#with(this.#devs / this.#entries);
  }

  #with(dev: number): Sample {
    if (this.#entries === 0) return EMPTY;
    const avg = this.#avgs / this.#entries;
    return Object.freeze({ cnt: this.#cnt, min: this.#min, avg, max: this.#max, dev });
  }
}
