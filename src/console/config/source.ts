import { checkBoolean, checkFunction, refuseUnknownOptions, wrongType } from '../../common/arguments.js';
import { onlySignalOf, type WaitOptions } from '../../common/signal.js';
import type { ExecutorOptions } from '../executor.js';
import { toStandardOutput } from '../output.js';
import { Directory, root as defaultRoot } from '../tree/directory.js';
import type { ConsoleNode } from '../tree/node.js';

/** The options of every config source. A source in a bundle inherits the ones that it leaves out. */
export interface ConfigOptions {
  /**
   * The directory that `/` stands for, by default the exported `root`. To expose only some commands, give a
   * directory of links to them.
   */
  readonly root?: Directory | undefined;
  /** Takes what the commands print. By default it goes to standard output. */
  readonly write?: ((text: string) => void) | undefined;
  /**
   * Refuses text that is valid but probably a mistake, such as an unknown escape. Otherwise such text runs
   * with a process warning whose code is `POLYSOCK_CONFIG`.
   */
  readonly strict?: boolean | undefined;
}

/** One run through a source. */
export interface Pass {
  readonly root: Directory;
  readonly write: (text: string) => void;
  readonly filter: NonNullable<ExecutorOptions['filter']>;
  /** Whether it is for one directory only. */
  readonly partial: boolean;
  readonly strict: boolean;
  readonly signal: AbortSignal | undefined;
}

/**
 * The base of config files, command lines and bundles. Each call of `parse` is a pass, which applies all the
 * settings or only those of one directory.
 */
export abstract class ConfigSource {
  readonly #options: ConfigOptions;
  #parsed: Directory[] = [];
  #complete = false;

  /** @internal */
  constructor({ root, write, strict, ...rest }: ConfigOptions) {
    refuseUnknownOptions(rest, new.target.name);
    this.#options = {
      root,
      write: write === undefined ? write : checkFunction('write', write),
      strict: strict === undefined ? strict : checkBoolean('strict', strict),
    };
  }

  /** Whether a `parse()` of everything has succeeded. */
  get complete(): boolean {
    return this.#complete;
  }

  /** Whether a pass has covered the node, so that later ones skip it. */
  parsed(node: ConsoleNode): boolean {
    return this.#complete || this.#parsed.some((directory) => node.isChildOf(directory));
  }

  /** Forgets the passes so far, so that the next one applies the settings again. */
  reset(): void {
    this.#parsed = [];
    this.#complete = false;
  }

  /**
   * Runs the commands that no pass has covered yet: all of them, or those located under `directory`.
   * The signal takes effect before the next command: one that is running is not interrupted.
   */
  async parse(directory?: Directory, options: WaitOptions = {}): Promise<void> {
    const signal = onlySignalOf(options, 'parse');
    if (directory !== undefined && !(directory instanceof Directory))
      throw wrongType('directory', 'a Directory', directory);
    if (this.#complete) return;
    const wanted = (node: ConsoleNode): boolean =>
      (directory === undefined || node.isChildOf(directory)) && !this.parsed(node);
    await this.applyWithin({
      root: defaultRoot,
      write: toStandardOutput,
      signal,
      strict: false,
      partial: directory !== undefined,
      filter: {
        runs: wanted,
        enters: (node) => wanted(node) || (directory?.isChildOf(node) === true && !this.parsed(node)),
        skipsUnknownIn: (node) => !wanted(node),
      },
    });
    if (directory === undefined) this.#complete = true;
    else this.#parsed.push(directory);
  }

  /** @internal */
  applyWithin(outer: Pass): Promise<void> {
    const { root = outer.root, write = outer.write, strict = outer.strict } = this.#options;
    return this.apply({ ...outer, root, write, strict });
  }

  /** @internal */
  protected abstract apply(pass: Pass): Promise<void>;
}
