import { checkBoolean, checkString, refuseUnknownOptions } from '../common/arguments.js';
import { checkSignal } from '../common/signal.js';
import { ConsoleError } from './errors.js';
import { Executor } from './executor.js';
import { readWhole } from './language/reader.js';
import type { Directory } from './tree/directory.js';

/** The options of `execute`. */
export interface ExecuteOptions {
  /** What `/` means. The default root, unless given. */
  readonly root?: Directory | undefined;
  /** Rejects before the next statement. One that is running is not interrupted. */
  readonly signal?: AbortSignal | undefined;
  /** Refuses doubtful text, which otherwise gets a process warning with the code `POLYSOCK_CONFIG`. */
  readonly strict?: boolean | undefined;
}

/** What `execute` gives. */
export interface ExecutionResult {
  /** The result of the last statement. */
  readonly value: unknown;
  /** What was printed, up to the error if there is one. */
  readonly output: string;
  readonly error: ConsoleError | undefined;
}

/** Runs the statements of a text, starting at the root, up to the first error. Text that does not parse runs nothing. */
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
