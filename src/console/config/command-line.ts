import { checkArray, checkString, invalidArgument } from '../../common/arguments.js';
import { escaped, quote } from '../../common/text.js';
import type { WaitOptions } from '../../index.js';
import { ConsoleError, syntaxError } from '../errors.js';
import { runLongOption } from './long-options.js';
import { expandCluster, type ShortOption } from './short-options.js';
import { type ConfigOptions, ConfigSource, type Pass } from './source.js';

/** How a command line is read. */
export interface CommandLineOptions extends ConfigOptions {
  /**
   * The long option that each letter stands for, as in
   * `{ v: '--log-level=debug', r: { option: '--pump-rate', takesValue: true } }`.
   */
  readonly short?: Readonly<Record<string, ShortOption>> | undefined;
  /**
   * Collects the arguments that are not options, which are errors without it. Each pass empties it first.
   * After a partial pass, it may hold the value of an option that the tree does not have yet.
   *
   * With this array, variables, booleans and commands without required arguments take a value only after `=`.
   */
  readonly nonOptions?: string[] | undefined;
}

/** A command line, such as `process.argv.slice(2)`, in which `--pump-run=600` calls `/pump/run 600`. */
export class CommandLine extends ConfigSource {
  readonly #argv: readonly string[];
  readonly #short: ReadonlyMap<string, ShortOption>;
  readonly #nonOptions: string[] | undefined;

  constructor(argv: readonly string[], options: CommandLineOptions = {}) {
    const { short = {}, nonOptions, ...rest } = options;
    super(rest);
    this.#argv = checkArray('argv', argv).map((word) => checkString('argv[]', word));
    this.#short = new Map(Object.entries(short));
    this.#nonOptions = nonOptions;
    for (const [letter, alias] of this.#short)
      if (!/^[^-]$/u.test(letter) || !/^--./.test(typeof alias === 'string' ? alias : alias?.option))
        throw invalidArgument(
          `The short option ${quote(letter)} must be one character that stands for a --long one`,
        );
  }

  /** @internal */
  protected async apply(pass: Pass): Promise<void> {
    this.#nonOptions?.splice(0);
    const rest = this.#argv.toReversed();
    let optionsEnded = false;
    for (let argument = rest.pop(); argument !== undefined; argument = rest.pop()) {
      pass.signal?.throwIfAborted();
      let shown = argument;
      const next = (): string | undefined => {
        const value = rest.pop();
        if (value !== undefined) shown += ` ${value}`;
        return value;
      };
      try {
        if (optionsEnded || argument === '-' || !argument.startsWith('-')) {
          if (this.#nonOptions === undefined) throw syntaxError('not an option');
          this.#nonOptions.push(argument);
        } else if (argument === '--') {
          optionsEnded = true;
        } else {
          const options = argument.startsWith('--') ? [argument] : expandCluster(argument, this.#short, next);
          for (const [index, option] of options.entries())
            await runLongOption(option, pass, {
              short: this.#short,
              hasNonOptions: this.#nonOptions !== undefined,
              takeValue: () =>
                index === options.length - 1 && this.#isValue(rest.at(-1)) ? next() : undefined,
            });
        }
      } catch (cause) {
        if (!(cause instanceof ConsoleError)) throw cause;
        throw new ConsoleError(escaped(`${shown || '""'}: ${cause.reason}`), { code: cause.code, cause });
      }
    }
  }

  /** Whether a word can be the value of the option before it. A negative number can, unless it is a short option. */
  #isValue(word: string | undefined): boolean {
    if (word === undefined) return false;
    return !/^-./s.test(word) || (/^-\.?\d/.test(word) && !this.#short.has(word.charAt(1)));
  }
}

/** Runs a command line from left to right. Rejects with a `ConsoleError` that names the offending argument. */
export async function parseCommandLine(
  argv: readonly string[],
  { signal, ...options }: CommandLineOptions & WaitOptions = {},
): Promise<void> {
  await new CommandLine(argv, options).parse(undefined, { signal });
}
