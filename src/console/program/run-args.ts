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

/** Runs the subcommand that `argv`, such as `process.argv.slice(2)`, names. Rejects if its handler throws. */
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
