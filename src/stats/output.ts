import { checkFunction, checkString } from '../common/arguments.js';
import { type Sample, ZEROS } from './sample.js';
import { Totals } from './totals.js';

/** The largest window. Each emission goes through the whole window, so use a collector for longer spans. */
export const MAX_WINDOW = 10_000;

/** A function that receives an output's results. Its `label` is used if `connect` is given none. */
export type StatisticsTarget = ((sample: Sample) => void) & { readonly label?: string | undefined };

/** The connection of a target to an output. Dispose of it to disconnect the target. */
export interface OutputConnection extends Disposable {
  /** The name under which the console lists the target. */
  readonly label: string;
}

/** A sliding window over the entries that a node has had since the output was made. */
export class StatisticsOutput {
  /** How many entries it covers. */
  readonly window: number;
  readonly #targets = new Map<OutputConnection, StatisticsTarget>();
  readonly #ring: Sample[] = [];
  #next = 0;

  /** @internal */
  constructor(window: number) {
    this.window = window;
  }

  /** The combined figures of the entries in the window. They are all 0 before the first entry. */
  get data(): Sample {
    const { length } = this.#ring;
    if (length === 0) return ZEROS;
    const totals = new Totals();
    // Oldest first, so that rounding does not depend on where the ring starts.
    for (let age = 0; age < length; age++) totals.add(this.#ring[(this.#next + age) % length] as Sample);
    return totals.averaged();
  }

  /** The connections, in the order in which their targets are called. */
  get connections(): OutputConnection[] {
    return [...this.#targets.keys()];
  }

  /**
   * Calls `target` with the window's figures after each new entry, until the result is disposed. A node's
   * outputs fire in ascending order of window, before its collectors are updated.
   */
  connect(target: StatisticsTarget, label: string = target?.label ?? ''): OutputConnection {
    checkFunction('target', target);
    const connection: OutputConnection = {
      label: checkString('label', label),
      [Symbol.dispose]: () => void this.#targets.delete(connection),
    };
    this.#targets.set(connection, target);
    return connection;
  }

  /** @internal */
  get connected(): boolean {
    return this.#targets.size > 0;
  }

  /** @internal */
  record(sample: Sample, slices: number): void {
    for (let left = Math.min(slices, this.window); left > 0; left--) {
      this.#ring[this.#next] = sample;
      this.#next = (this.#next + 1) % this.window;
    }
  }

  /** @internal */
  emit(errors: unknown[]): void {
    if (!this.connected) return;
    const { data } = this;
    for (const connection of this.connections) {
      try {
        // An earlier target may have disposed of this one.
        this.#targets.get(connection)?.(data);
      } catch (error) {
        if (errors.length === 0) errors.push(error);
      }
    }
  }
}
