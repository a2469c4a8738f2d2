// Child processes. They start in the checkout, where `'polysock'` resolves to `dist/`.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';

export const checkout = fileURLToPath(new URL('../..', import.meta.url));

/** The main entry point, for a script outside the checkout to import. */
export const libraryURL = new URL('../../dist/index.js', import.meta.url).href;

// Below the test timeout, so that a child that hangs is reported with its output.
const DEADLINE_MS = 20_000;

export interface ProgramOptions {
  /** The checkout by default. */
  cwd?: string;
  /** Added to this process's environment. */
  env?: Record<string, string | undefined>;
  /** The child's standard input, in place of the default. */
  stdin?: number | 'pipe' | 'ignore';
  /** A descriptor that the child inherits as its descriptor 3. */
  fd3?: number;
}

interface ScriptOptions extends ProgramOptions {
  nodeArgs?: readonly string[];
  /** A command and its arguments, to which the Node command line is appended. */
  wrapper?: readonly string[];
}

export interface ScriptResult {
  /** `null` if the child was killed, as it is when it outlives the deadline. */
  code: number | null;
  stdout: string;
  stderr: string;
}

function launch(
  command: string,
  args: readonly string[],
  { cwd = checkout, env, stdin = 'pipe', fd3 }: ProgramOptions,
) {
  const child = spawn(command, args, {
    cwd,
    env: { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined, ...env },
    stdio: [stdin, 'pipe', 'pipe', ...(fd3 === undefined ? [] : [fd3])],
  }) as ChildProcessWithoutNullStreams;
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  const ended = once(child, 'close').then(([code]): ScriptResult => ({ code, ...output }));
  return { child, output, ended };
}

/** Starts a program, which is killed when the current test ends. `output` is what it has printed so far. */
export function startProgram(command: string, args: readonly string[], options: ProgramOptions = {}) {
  const running = launch(command, args, options);
  onTestFinished(() => void running.child.kill('SIGKILL'));
  return running;
}

/** Runs a program to its end, with `input` or nothing on its standard input. */
export function runProgram(
  command: string,
  args: readonly string[],
  { input, ...options }: ProgramOptions & { input?: string } = {},
): Promise<ScriptResult> {
  const { child, ended } = launch(command, args, {
    stdin: input === undefined ? 'ignore' : 'pipe',
    ...options,
  });
  if (input !== undefined) child.stdin.end(input);
  const deadline = setTimeout(() => child.kill('SIGKILL'), DEADLINE_MS);
  return ended.finally(() => clearTimeout(deadline));
}

/** What a child printed, having checked that its exit code is 0. */
export async function succeeded(ended: Promise<ScriptResult>): Promise<{ stdout: string; stderr: string }> {
  const { code, stdout, stderr } = await ended;
  expect(code, stderr).toBe(0);
  return { stdout, stderr };
}

function commandLine(source: string, { nodeArgs = [], wrapper = [] }: ScriptOptions): [string, string[]] {
  const [command, ...args] = [...wrapper, process.execPath, ...nodeArgs, '--input-type=module', '-e', source];
  return [command as string, args];
}

/** Starts the text of an ES module in a child Node, which is killed when the current test ends. */
export function startScript(source: string, options: ScriptOptions = {}) {
  return startProgram(...commandLine(source, options), options);
}

/** Runs the text of an ES module in a child Node. */
export function runScript(source: string, options: ScriptOptions = {}): Promise<ScriptResult> {
  return runProgram(...commandLine(source, options), options);
}

/** Runs a script that must exit with 0 and nothing on stderr, and gives the lines that it printed. */
export async function outputOf(source: string, options?: ScriptOptions): Promise<string[]> {
  const { code, stdout, stderr } = await runScript(source, options);
  expect({ code, stderr }, stdout).toEqual({ code: 0, stderr: '' });
  return stdout.split('\n').slice(0, -1);
}

/** A `wrapper` that runs the child under a resource limit, such as '-n 128'. */
export const ulimit = (limit: string): string[] => ['sh', '-c', `ulimit ${limit} && exec "$@"`, 'sh'];
