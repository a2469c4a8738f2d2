import { checkBoolean, checkString, refuseUnknownOptions } from '../common/arguments.js';
import { checkSignal } from '../common/signal.js';
import { ConsoleError } from './errors.js';
import { Executor } from './executor.js';
import { readWhole } from './language/reader.js';
import type { Directory } from './tree/directory.js';

/** The options of `execute`. */
export interface ExecuteOptions {
  /** The directory that `/` stands for. The default is the exported `root`. */
  readonly root?: Directory | undefined;
  /** Makes `execute` reject before the next statement. A running statement is not interrupted. */
  readonly signal?: AbortSignal | undefined;
  /**
   * Refuses text that is valid but probably a mistake, such as an unknown escape. Otherwise such text runs
   * with a process warning whose code is `POLYSOCK_CONFIG`.
   */
  readonly strict?: boolean | undefined;
}

/** The result of `execute`. */
export interface ExecutionResult {
  /** The result of the last statement. */
  readonly value: unknown;
  /** What was printed, up to the error if there is one. Control characters are not filtered out. */
  readonly output: string;
  /** The error that stopped the statements, if any. */
  readonly error: ConsoleError | undefined;
}

/**
 * Runs the statements of a text, starting at the root, and stops at the first error. That error is returned
 * in the result, not thrown. If the text has a syntax error, nothing runs.
 */
export async function execute(text: string, options: ExecuteOptions = {}): Promise<ExecutionResult> {
  const { root, signal, strict = false, ...rest } = options;
  refuseUnknownOptions(rest, 'execute');
  checkSignal(signal);
  let output = '';
  let value: unknown;
  const executor = new Executor({
    root,
    strict: checkBoolean('strict', strict),
    write: (more) => {
      output += more;
    },
  });
  for (const item of readWhole(checkString('text', text), undefined, strict)) {
    if (executor.exited) break;
    signal?.throwIfAborted();
    if (item instanceof ConsoleError) return { value: undefined, output, error: item };
    try {
      value = await executor.run(item);
    } catch (error) {
      return { value: undefined, output, error: error as ConsoleError };
    }
  }
  return { value, output, error: undefined };
}
