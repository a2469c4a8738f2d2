// A `node:http` server on this core, under load from wrk on another.
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { start } from '../harness/programs.js';
import { HOST } from './common.js';

const serverFile = fileURLToPath(new URL('../servers/http.js', import.meta.url));

export async function against(kind) {
  const core = process.env.BENCH_LOAD_CORE;
  if (!core) throw new Error('A server under load needs two cores, and `taskset`.');
  const server = start([process.execPath, serverFile, kind]);
  const [port] = await server.hear('port');

  async function sample() {
    const wrk = ['wrk', '-t1', '-c100', '-d1s', `http://${HOST}:${port}/`];
    const { stdout } = await promisify(execFile)('taskset', ['-c', core, ...wrk]);
    if (/Socket errors|Non-2xx/.test(stdout)) throw new Error(`Requests failed:\n${stdout}`);
    return Number(stdout.match(/Requests\/sec:\s*(\S+)/)[1]);
  }

  await sample();
  return { sample, stop: server.stop };
}
