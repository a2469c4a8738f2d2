// Runs one case in a process group and a directory of its own and, where it can, a network namespace.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readlinkSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { NEEDS } from './needs.js';

const TIME_LIMIT_SECONDS = 300;
const CHILD = fileURLToPath(new URL('./child.js', import.meta.url));
// A young generation of one size, and one arena with no large buffers in it, keep the readings comparable.
const NODE_FLAGS = ['--expose-gc', '--min-semi-space-size=4', '--max-semi-space-size=4'];
const allocatorFor = ({ mapFromBytes = 48 * 1024 }) => ({
  MALLOC_ARENA_MAX: '1',
  MALLOC_MMAP_THRESHOLD_: String(mapFromBytes),
});

function commandFor({ descriptorLimit }, isolated) {
  return [
    ...(isolated ? ['unshare', '--net', '--'] : []),
    ...(descriptorLimit ? ['sh', '-c', `ulimit -n ${descriptorLimit} && exec "$@"`, 'sh'] : []),
    ...[process.execPath, ...NODE_FLAGS, CHILD],
  ];
}

/** Gives whether any process was left in the group. */
function killGroup(pid) {
  try {
    return process.kill(-pid, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
    return false;
  }
}

export async function launch(scenario, index, spec, scale) {
  const isolated = !NEEDS.namespace();
  const [program, ...args] = commandFor(spec, isolated);
  const cwd = mkdtempSync(join(tmpdir(), 'polysock-soak-'));
  const start = performance.now();
  const child = spawn(program, [...args, scenario, index, scale], {
    cwd,
    detached: true,
    env: {
      ...process.env,
      ...allocatorFor(spec),
      SOAK_HOST_NAMESPACE: isolated ? readlinkSync('/proc/self/ns/net') : '',
    },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = Promise.all([text(child.stdout), text(child.stderr)]);
  const cleanUp = () => {
    const survivors = killGroup(child.pid);
    rmSync(cwd, { recursive: true, force: true });
    return survivors;
  };
  const interrupted = () => {
    cleanUp();
    process.exit(130);
  };
  process.on('SIGINT', interrupted).on('SIGTERM', interrupted);
  const problems = [];
  const timer = setTimeout(() => {
    problems.push(`It had not ended by itself after ${TIME_LIMIT_SECONDS} s.`);
    killGroup(child.pid);
  }, TIME_LIMIT_SECONDS * 1000);

  const [code, signal] = await once(child, 'exit');
  clearTimeout(timer);
  process.off('SIGINT', interrupted).off('SIGTERM', interrupted);
  if (cleanUp() && code === 0) problems.push('It left a process behind.');
  const [stdout, stderr] = await output;
  if (code === 13) problems.push('A promise never settled.');
  else if (code !== 0) problems.push(`It ended with ${signal ?? `status ${code}`}.`);
  // Warnings count too.
  if (stderr) problems.push(stderr.trim());

  let failure = problems.join('\n');
  if (spec.mustFail) failure = spec.mustFail.test(failure) ? '' : `It went unnoticed.\n${failure}`;
  return { ...JSON.parse(stdout || '{}'), failure, seconds: (performance.now() - start) / 1000 };
}
