import { AsyncLocalStorage } from 'node:async_hooks';
import type { Readable } from 'node:stream';
import { checkFunction, refuseUnknownOptions } from '../../common/arguments.js';
import { ConsoleError } from '../errors.js';
import { toStandardOutput } from '../output.js';
import { dispatch } from './dispatch.js';
import { linesOf } from './lines.js';
import { levelBelow, type Subcommands } from './subcommands.js';
import { splitWords } from './words.js';

/** A running `userLoop`. */
export interface UserLoop<T> {
  /** Ends the loop, and those inside it, once the running handler has returned. The first value counts. */
  quit(value: T): void;
}

/** The options of `userLoop`. A loop that a handler starts inherits the outer loop's `input` and `write`. */
export interface UserLoopOptions {
  /** The stream that lines are read from, by default standard input. It is left open. */
  readonly input?: Readable | undefined;
  /** Takes the output. By default it goes to standard output. */
  readonly write?: ((text: string) => void) | undefined;
  /** By default `> ` on a terminal, and otherwise none. */
  readonly prompt?: string | undefined;
  /** Ends the loop as `quit` does, but it rejects with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}

const enclosing = new AsyncLocalStorage<{
  input: Readable;
  write(text: string): void;
  signal: AbortSignal;
}>();

/**
 * Runs a subcommand for each line of input. A line has up to 65,536 characters, and is split at spaces
 * outside quotes and parentheses. There is no history or completion. A handler may await a nested loop, whose
 * handlers can quit either loop.
 *
 * Resolves to the value passed to `quit`, or to `undefined` if the input ends or an outer loop quits. The
 * user's mistakes are printed, and the loop goes on. It rejects if a handler throws or the signal is aborted.
 */
export async function userLoop<T = void>(
  define: (commands: Subcommands<[]>, loop: UserLoop<T>) => void,
  options: UserLoopOptions = {},
): Promise<T | undefined> {
  const store = enclosing.getStore();
  const outer = store?.signal.aborted ? undefined : store;
  const {
    input = outer?.input ?? process.stdin,
    write = outer?.write ?? toStandardOutput,
    ...others
  } = options;
  const { prompt = 'isTTY' in input && input.isTTY ? '> ' : '', signal: given, ...rest } = others;
  refuseUnknownOptions(rest, 'userLoop');
  checkFunction('define', define);
  given?.throwIfAborted();
  const controller = new AbortController();
  const { signal } = controller;
  const stop = (): void => controller.abort();
  let result: { value: T } | undefined;
  const quit = (value: T): void => {
    if (!signal.aborted) result = { value };
    stop();
  };
  const top = { names: [], subcommands: (commands: Subcommands<[]>) => define(commands, { quit }) };
  // Run the definition before reading, since it may arrange to quit before any line has come.
  levelBelow(top);
  outer?.signal.addEventListener('abort', stop);
  given?.addEventListener('abort', stop);
  try {
    while (!signal.aborted) {
      if (prompt !== '') write(prompt);
      const line = await linesOf(input).next(signal);
      if (line === undefined) break;
      const words = wordsOf(line, write);
      if (words.length > 0) await enclosing.run({ input, write, signal }, dispatch, top, words, write);
    }
    if (result === undefined) given?.throwIfAborted();
    return result?.value;
  } finally {
    outer?.signal.removeEventListener('abort', stop);
    given?.removeEventListener('abort', stop);
    stop();
    linesOf(input).release();
  }
}

function wordsOf(line: string, write: (text: string) => void): string[] {
  try {
    return splitWords(line);
  } catch (error) {
    if (!(error instanceof ConsoleError)) throw error;
    write(`Error: ${error.message}\n`);
    return [];
  }
}
