import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import {
  checkout,
  type ProgramOptions,
  runProgram,
  type ScriptResult,
  startProgram,
  succeeded,
} from './subprocess.ts';

const compiled = (name: string): string => `build/examples/${name}.js`;

/** Starts a compiled example, which is killed when the current test ends. */
export function startExample(name: string, ...args: string[]) {
  const running = startProgram(process.execPath, [compiled(name), ...args]);
  const lines = createInterface({ input: running.child.stdout })[Symbol.asyncIterator]();
  const nextLine = async (): Promise<string> =>
    (await lines.next()).value ?? `no more lines: ${running.output.stderr}`;
  return { ...running, lines, nextLine };
}

/** Runs a compiled example to its end. */
export function runExample(name: string, ...args: string[]): Promise<ScriptResult> {
  return runProgram(process.execPath, [compiled(name), ...args]);
}

/** What a compiled example prints without arguments, having checked that its exit code is 0. */
export function printedByExample(name: string, options?: ProgramOptions) {
  return succeeded(runProgram(process.execPath, [compiled(name)], options));
}

/** The source of an example, with each line cut off where a comment starts. */
export function codeOfExample(name: string): string {
  return readFileSync(join(checkout, 'examples', `${name}.ts`), 'utf8').replace(/\/[/*].*/g, '');
}
