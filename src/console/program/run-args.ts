import { basename } from 'node:path';
import { checkArray, checkFunction, refuseUnknownOptions } from '../../common/arguments.js';
import { toStandardOutput } from '../output.js';
import { dispatch, type RunArgsResult } from './dispatch.js';
import type { Subcommands } from './subcommands.js';

/** How `runArgs` prints. */
export interface RunArgsOptions {
  /** The program's name in usages: by default that of the script. */
  readonly name?: string | undefined;
  /** Takes the output. By default it goes to standard output. */
  readonly write?: ((text: string) => void) | undefined;
}

/**
 * Runs the subcommand that `argv`, such as `process.argv.slice(2)`, selects. At each level, the first
 * `command` or `match` that fits wins. If none does, `otherwise` runs, or else the parent's `run`.
 *
 * `help` and `--help` print the usage, four levels deep, though `help` is an ordinary value where it fits as
 * an argument of the last subcommand. A handler's `ArgumentError` counts as a mistake by the user, and any
 * other error from it rejects the promise.
 */
export async function runArgs(
  argv: readonly string[],
  define: (commands: Subcommands<[]>) => void,
  { name = basename(process.argv[1] ?? ''), write = toStandardOutput, ...rest }: RunArgsOptions = {},
): Promise<RunArgsResult> {
  refuseUnknownOptions(rest, 'runArgs');
  return dispatch(
    { names: [name], subcommands: checkFunction('define', define) },
    checkArray('argv', argv),
    write,
  );
}
