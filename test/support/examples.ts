import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { checkout, type ScriptResult } from './subprocess.ts';

/** Starts a compiled example, which is killed when the test ends. */
export function startExample(name: string, ...args: string[]) {
  const child = spawn(process.execPath, [`build/examples/${name}.js`, ...args], { cwd: checkout });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    child,
    nextLine: async (): Promise<string> => (await lines.next()).value ?? `no more lines: ${output.stderr}`,
    ended: once(child, 'close').then(([code]): ScriptResult => ({ code, ...output })),
  };
}

export function runExample(name: string, ...args: string[]): Promise<ScriptResult> {
  return startExample(name, ...args).ended;
}
