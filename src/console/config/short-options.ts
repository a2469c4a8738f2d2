import { ConsoleError, pathError } from '../errors.js';

/**
 * The long option that a letter stands for. A string, such as `'--log-level=debug'`, is used as it is. With
 * `takesValue`, the rest of the argument or else the next argument is the value, as in `-r5` and `-r 5`.
 */
export type ShortOption = `--${string}` | { readonly option: `--${string}`; readonly takesValue: boolean };

/** The long options of a cluster such as `-vr5`. `next` takes the following argument. */
export function expandCluster(
  cluster: string,
  short: ReadonlyMap<string, ShortOption>,
  next: () => string | undefined,
): string[] {
  const letters = [...cluster.slice(1)];
  const options: string[] = [];
  for (const [index, letter] of letters.entries()) {
    const alias = short.get(letter);
    if (alias === undefined) throw pathError(`unknown option -${letter}`);
    if (typeof alias !== 'string' && alias.takesValue) {
      const value = letters.slice(index + 1).join('') || next();
      if (value === undefined)
        throw new ConsoleError(`-${letter} needs a value`, { code: 'ERR_CONSOLE_ARGUMENT' });
      return [...options, `${alias.option}=${value}`];
    }
    options.push(typeof alias === 'string' ? alias : alias.option);
  }
  return options;
}
