// A sniffer on this core saves a flood from another. Its start is not counted, but its warming up is.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, mkdtempSync, openSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { readCapture } from '../../dist/packets/index.js';
import { compiled } from '../harness/compiled.js';
import { start } from '../harness/programs.js';
import { check } from './common.js';

const FRAMES = 1_000_000;
/** tcpdump sees the last frames only after a second. */
const SETTLE_MS = 1200;
const sniffer = fileURLToPath(new URL('../../build/examples/sniffer.js', import.meta.url));

/** Of all the threads of a process. */
function cpuMs(pid) {
  const times = readdirSync(`/proc/${pid}/task`).map((task) =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8'), 10),
  );
  return times.reduce((sum, ns) => sum + ns) / 1e6;
}

async function saving(commandFor) {
  const core = process.env.BENCH_LOAD_CORE;
  if (!core) throw new Error('A flood needs two cores, and `taskset`.');
  const folder = mkdtempSync(join(tmpdir(), 'polysock-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  const path = join(folder, 'flood.pcap');
  const flood = start(['taskset', '-c', core, compiled('work/flood')]);
  const [command, ...args] = commandFor(path);
  const child = spawn(command, args, { stdio: ['ignore', openSync(path, 'w'), 'pipe'], timeout: 60_000 });
  const ended = once(child, 'exit');
  for await (const line of createInterface(child.stderr)) if (line.includes('listening')) break;
  child.stderr.resume();

  const before = cpuMs(child.pid);
  flood.tell(FRAMES);
  await flood.hear('sent');
  await setTimeout(SETTLE_MS);
  const ms = cpuMs(child.pid) - before;
  child.kill('SIGINT');
  await Promise.all([ended, flood.stop()]);
  let saved = 0;
  for await (const { data } of readCapture(createReadStream(path))) if (data.length === 100) saved++;
  check(saved > 0 && saved <= FRAMES, 'the frames in the file');
  return { saved, ms };
}

export const ours = () => saving((path) => [process.execPath, sniffer, '-i', 'lo', '-q', '-w', path]);
/** With a count, the sniffer writes record by record. */
export const byRecord = () =>
  saving((path) => [process.execPath, sniffer, '-i', 'lo', '-q', '-w', path, '-c', 2 * FRAMES]);
export const tcpdump = () => saving(() => ['tcpdump', '-i', 'lo', '-w', '-']);
