import { checkInteger, invalidArgument, outOfRange } from '../common/arguments.js';
import { invalidState } from '../common/invalid-state.js';
import { Accumulator } from './accumulator.js';
import { Group } from './group.js';
import { MAX_WINDOW, StatisticsOutput } from './output.js';
import { type Sample, type SampleInput, toSample, ZEROS } from './sample.js';

/** The longest chain of collectors. */
const MAX_COLLECTOR_DEPTH = 64;

/**
 * The base of `Statistics` and its collectors, which form a tree. A node's five figures are those of `data`.
 */
export abstract class StatisticsNode implements Sample {
  /** How many entries of the parent make one entry here. It is 1 for the root. */
  abstract readonly rank: number;
  /** The `Statistics` at the root of the tree. */
  abstract readonly base: Statistics;
  /** The ranks that lead here, such as `-4-15`. Empty for the root. */
  abstract readonly path: string;
  /** How many collectors lead here. 0 for the root. */
  abstract readonly depth: number;
  #data = ZEROS;
  // These arrays are replaced, never modified, because a target may add to them during a loop over them.
  #collectors: readonly Collector[] = [];
  #outputs: readonly StatisticsOutput[] = [];

  /** The root's latest entry, or a collector's last completed group. Zeros at first. */
  get data(): Sample {
    return this.#data;
  }

  get cnt(): number {
    return this.#data.cnt;
  }

  get min(): number {
    return this.#data.min;
  }

  get avg(): number {
    return this.#data.avg;
  }

  get max(): number {
    return this.#data.max;
  }

  get dev(): number {
    return this.#data.dev;
  }

  /** Its children, by ascending rank. */
  get collectors(): readonly Collector[] {
    return this.#collectors;
  }

  /** Its outputs, by ascending window. */
  get outputs(): readonly StatisticsOutput[] {
    return this.#outputs;
  }

  /**
   * Adds a child that combines every `rank` entries into one. Throws if there already is a child of that
   * rank, or if the chain would have more than 64 collectors.
   */
  collect(rank: number): Collector {
    checkInteger('rank', rank, 1);
    if (this.hasChild(rank)) throw invalidArgument(`Collector ${this.path}-${rank} exists already`);
    if (this.depth === MAX_COLLECTOR_DEPTH)
      throw outOfRange('depth', `at most ${MAX_COLLECTOR_DEPTH}`, this.depth + 1);
    const collector = new Collector(this, rank);
    this.#collectors = [...this.#collectors, collector].sort((a, b) => a.rank - b.rank);
    return collector;
  }

  /** Whether there is a child of that rank. */
  hasChild(rank: number): boolean {
    return this.#collectors.some((collector) => collector.rank === rank);
  }

  /** The child of that rank. Throws if there is none. */
  child(rank: number): Collector {
    const found = this.#collectors.find((collector) => collector.rank === rank);
    if (found === undefined) throw invalidArgument(`Collector ${this.path}-${rank} does not exist`);
    return found;
  }

  /**
   * Returns the output over the latest `window` entries, and creates it if it is missing. A new output starts
   * empty. The window can be at most 10,000 entries.
   */
  output(window = 1): StatisticsOutput {
    checkInteger('window', window, 1, MAX_WINDOW);
    const existing = this.#outputs.find((output) => output.window === window);
    if (existing !== undefined) return existing;
    const output = new StatisticsOutput(window);
    this.#outputs = [...this.#outputs, output].sort((a, b) => a.window - b.window);
    return output;
  }

  /** How many entries this node can take without causing a call of any target. @internal */
  protected unobserved(): number {
    if (this.#outputs.some((output) => output.connected)) return 0;
    let least = Infinity;
    for (const child of this.#collectors)
      least = Math.min(least, child.missing - 1 + child.rank * child.unobserved());
    return least;
  }

  /** Takes `slices` equal entries. `slices` must be 1, or at most `unobserved()`. @internal */
  protected update(sample: Sample, slices: number, errors: unknown[]): void {
    const [outputs, collectors] = [this.#outputs, this.#collectors];
    this.#data = sample;
    for (const output of outputs) output.record(sample, slices);
    for (const output of outputs) output.emit(errors);
    for (const collector of collectors) collector.gather(sample, slices, errors);
  }
}

/** Combines every `rank` consecutive entries of its parent into one. */
export class Collector extends StatisticsNode {
  readonly rank: number;
  readonly base: Statistics;
  readonly path: string;
  readonly depth: number;
  readonly #group = new Group();

  /** @internal */
  constructor(parent: StatisticsNode, rank: number) {
    super();
    this.rank = rank;
    this.base = parent.base;
    this.path = `${parent.path}-${rank}`;
    this.depth = parent.depth + 1;
  }

  /** @internal How many entries the current group lacks. */
  get missing(): number {
    return this.rank - this.#group.size;
  }

  /** @internal Takes equal entries of the parent: the rest of this group, whole groups, and the start of the next. */
  gather(sample: Sample, slices: number, errors: unknown[]): void {
    const group = this.#group;
    let left = slices;
    if (left >= this.missing) {
      left -= this.missing;
      group.add(sample, this.missing);
      this.update(group.take(), 1, errors);
    }
    const rest = left % this.rank;
    if (left > rest) {
      group.add(sample, this.rank);
      this.update(group.take(), (left - rest) / this.rank, errors);
    }
    group.add(sample, rest);
  }
}

/** Tracks one quantity. Each entry is one time slice, so the caller's rhythm sets the time scale. */
export class Statistics extends StatisticsNode implements Disposable {
  readonly rank: number = 1;
  readonly base: Statistics = this;
  readonly path: string = '';
  readonly depth: number = 0;
  #entering = false;

  /**
   * Enters a sample, a single value, or an accumulator, which is then cleared. A figure that is not finite is
   * a `RangeError`.
   *
   * `slices` has the same effect as that many equal entries, but those that reach no target are handled in
   * one step. The function is bound, so it can be passed as a callback, though not to `forEach`, whose index
   * it would take for `slices`.
   *
   * If targets throw, the whole tree is still updated, and then the first error is thrown. A target cannot
   * enter into the tree that called it.
   */
  readonly enter = (entry: SampleInput | Accumulator | number, slices = 1): void => {
    if (this.#entering) throw invalidState('A target cannot enter into the statistics that called it');
    checkInteger('slices', slices, 0);
    const sample = toSample(entry instanceof Accumulator ? entry.data : entry);
    if (slices === 0) return;
    if (entry instanceof Accumulator) entry.clear();
    const errors: unknown[] = [];
    this.#entering = true;
    try {
      for (let left = slices; left > 0; ) {
        // The slices that no target sees go in one step.
        const step = left === 1 ? 1 : Math.max(1, Math.min(left, this.unobserved()));
        this.update(sample, step, errors);
        left -= step;
      }
    } finally {
      this.#entering = false;
    }
    if (errors.length > 0) throw errors[0];
  };

  /** Ends every connection of every output in the tree. */
  [Symbol.dispose](): void {
    const nodes: StatisticsNode[] = [this];
    for (const { collectors, outputs } of nodes) {
      nodes.push(...collectors);
      for (const connection of outputs.flatMap(({ connections }) => connections))
        connection[Symbol.dispose]();
    }
  }
}
