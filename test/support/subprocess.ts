import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const checkout = fileURLToPath(new URL('../..', import.meta.url));

// Below the test timeout, so that a child that hangs is reported with its output.
const DEADLINE_MS = 20_000;

interface ScriptOptions {
  nodeArgs?: readonly string[];
  /** Added to this process's environment. */
  env?: Record<string, string | undefined>;
  /** A command and its arguments, to which the Node command line is appended. */
  wrapper?: readonly string[];
}

export interface ScriptResult {
  /** `null` if the child was killed, as it is when it outlives the deadline. */
  code: number | null;
  stdout: string;
  stderr: string;
}

/** Runs the text of an ES module in a child Node, where `'polysock'` resolves to `dist/`. */
export function runScript(source: string, options: ScriptOptions = {}): Promise<ScriptResult> {
  const { nodeArgs = [], env, wrapper = [] } = options;
  const [command, ...args] = [...wrapper, process.execPath, ...nodeArgs, '--input-type=module', '-e', source];
  return new Promise((resolve, reject) => {
    const child = spawn(command as string, args, {
      cwd: checkout,
      env: { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const deadline = setTimeout(() => child.kill('SIGKILL'), DEADLINE_MS);
    let stdout = '';
    let stderr = '';
    child.stdout.setEncoding('utf8').on('data', (text) => {
      stdout += text;
    });
    child.stderr.setEncoding('utf8').on('data', (text) => {
      stderr += text;
    });
    child.on('error', reject);
    child.on('close', (code) => {
      clearTimeout(deadline);
      resolve({ code, stdout, stderr });
    });
  });
}
