import { refuseUnknownOptions } from '../../common/arguments.js';
import {
  type OutputConnection,
  type Sample,
  Statistics,
  type StatisticsNode,
  type StatisticsOutput,
  statisticsLogger,
} from '../../stats/index.js';
import { arg } from '../args/index.js';
import { ArgumentError } from '../errors.js';
import { type Directory, ScopedDirectory } from '../tree/directory.js';
import { Quota } from './quota.js';
import { table } from './table.js';

/** Limits on what the commands of one mount may create. What the program itself creates does not count. */
export interface MountStatisticsOptions {
  /** The most collectors. The default is 256. */
  readonly maxCollectors?: number | undefined;
  /** The most outputs. The default is 64. */
  readonly maxOutputs?: number | undefined;
  /** The most loggers. The default is 64. */
  readonly maxLoggers?: number | undefined;
}

const figure = (value: number): string => (Number.isNaN(value) ? '-' : String(Number(value.toFixed(3))));

function row(rank: string, window: string, { cnt, min, avg, max, dev }: Sample): string[] {
  const mean = Number.isNaN(avg) ? '-' : `${figure(avg)} +-${figure(dev)}`;
  return [rank, window, figure(min), mean, figure(max), String(cnt)];
}

function rows(node: StatisticsNode): string[][] {
  return [
    row('  '.repeat(node.depth) + node.rank, '', node),
    ...node.outputs.map(({ window, data }) => row('', String(window), data)),
    ...node.collectors.flatMap(rows),
  ];
}

/** Follows a chain of ranks as far as its collectors exist, and returns the last one. */
function deepest(statistics: Statistics, ranks: readonly number[]): StatisticsNode {
  let node: StatisticsNode = statistics;
  for (const rank of ranks) {
    if (!node.hasChild(rank)) break;
    node = node.child(rank);
  }
  return node;
}

const extend = (start: StatisticsNode, ranks: readonly number[]): StatisticsNode =>
  ranks.reduce((node, rank) => node.collect(rank), start);

/** Tries the request on a spare tree, so that a mistake leaves nothing half made. */
function rehearse(ranks: readonly number[], window?: number): void {
  try {
    extend(new Statistics(), ranks).output(window);
  } catch (error) {
    throw new ArgumentError((error as Error).message);
  }
}

class StatisticsDirectory extends ScopedDirectory {
  /** The loggers that its commands have connected. */
  readonly #loggers: OutputConnection[] = [];
  readonly #statistics: Statistics;
  readonly #quotas: Readonly<Record<'collectors' | 'outputs' | 'loggers', Quota>>;

  constructor(statistics: Statistics, options: MountStatisticsOptions) {
    super();
    const { maxCollectors = 256, maxOutputs = 64, maxLoggers = 64, ...rest } = options;
    refuseUnknownOptions(rest, 'mountStatistics');
    this.#statistics = statistics;
    this.#quotas = {
      collectors: new Quota('maxCollectors', maxCollectors),
      outputs: new Quota('maxOutputs', maxOutputs),
      loggers: new Quota('maxLoggers', maxLoggers),
    };
    this.doc = 'The statistics of one quantity.';
    const ranks = arg.array(arg.int(), {
      name: 'ranks',
      description: 'a chain of collectors; () is the root',
    });
    this.command('list', {
      doc: 'Shows every collector and output.',
      run: (_, { write }) =>
        write(table([['RANK', 'WIN', 'MIN', 'AVG', 'MAX', 'CNT'], ...rows(statistics)], 1)),
    });
    this.command('collect', {
      doc: 'Makes the collectors that a chain lacks.',
      args: [ranks],
      run: ([chain]) => {
        rehearse(chain);
        this.#provide(chain);
      },
    });
    this.command('output', {
      doc: "Makes an output and its collectors if they are missing, and gives the output's directory.",
      args: [ranks, arg.int({ name: 'window', description: 'how many entries it covers', default: 1 })],
      run: ([chain, window]) => this.#provideOutput(chain, window),
    });
  }

  override [Symbol.dispose](): void {
    for (const connection of this.#loggers.splice(0)) connection[Symbol.dispose]();
    super[Symbol.dispose]();
  }

  /** Returns the collector at the end of a chain, and creates the missing ones on the way. */
  #provide(ranks: readonly number[]): StatisticsNode {
    const start = deepest(this.#statistics, ranks);
    this.#quotas.collectors.take(ranks.length - start.depth);
    return extend(start, ranks.slice(start.depth));
  }

  #provideOutput(ranks: readonly number[], window: number): Directory {
    rehearse(ranks, window);
    const { depth, outputs } = deepest(this.#statistics, ranks);
    const missing = depth === ranks.length && outputs.some((output) => output.window === window) ? 0 : 1;
    this.#quotas.outputs.check(missing);
    const node = this.#provide(ranks);
    this.#quotas.outputs.take(missing);
    const name = `output${node.path}:${window}`;
    return this.hasChild(name) ? this.getDirectory(name) : this.#mountOutput(name, node.output(window));
  }

  #mountOutput(name: string, output: StatisticsOutput): Directory {
    const directory = this.directory(name, { doc: 'A sliding window and its targets.' });
    directory.command('list', {
      doc: 'Lists the labels of the targets.',
      run(_, { print }) {
        for (const { label } of output.connections) print(label || '(no label)');
      },
    });
    directory.command('logger', {
      doc: 'Logs each result on the statistics stream.',
      args: [arg.string({ name: 'prefix', description: 'starts each line', default: '' })],
      run: ([prefix]) => {
        this.#quotas.loggers.take();
        this.#loggers.push(output.connect(statisticsLogger(prefix)));
      },
    });
    return directory;
  }
}

/**
 * Mounts a directory with the commands `list`, `collect` and `output` for one `Statistics`. `list` shows the
 * rank, window, minimum, mean with deviation, maximum and count of each collector and output, to three
 * decimals. Disposing of the result unmounts it, and disconnects the loggers that its commands created.
 */
export function mountStatistics(
  directory: Directory,
  name: string,
  statistics: Statistics,
  options: MountStatisticsOptions = {},
): ScopedDirectory {
  return directory.add(name, new StatisticsDirectory(statistics, options));
}
