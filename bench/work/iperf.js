// A proxy on this core carries iperf3's traffic, whose two ends share another.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { start } from '../harness/programs.js';
import { HOST, nodeServer } from './common.js';

const proxyFile = fileURLToPath(new URL('../servers/proxy.js', import.meta.url));

async function freePort() {
  const server = await nodeServer({});
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export async function through(kind, streams) {
  const core = process.env.BENCH_LOAD_CORE;
  if (!core) throw new Error('A proxy under load needs two cores, and `taskset`.');
  const iperf = (...args) => ['taskset', ['-c', core, 'iperf3', ...args]];
  const target = await freePort();
  const proxy = start([process.execPath, proxyFile, kind, target]);
  const [port] = await proxy.hear('port');

  async function sample() {
    const server = spawn(...iperf('-s', '-1', '-B', HOST, '-p', target, '--forceflush'), {
      stdio: ['ignore', 'pipe', 'inherit'],
      timeout: 20_000,
    });
    const ended = once(server, 'exit');
    for await (const line of createInterface(server.stdout)) if (line.includes('listening')) break;
    server.stdout.resume();
    const run = iperf('-c', HOST, '-p', port, '-P', streams, '-n', '1G', '--zerocopy', '--json');
    const { stdout } = await promisify(execFile)(...run);
    await ended;
    return JSON.parse(stdout).end.sum_received.bits_per_second / 8e6;
  }

  await sample();
  return { sample, stop: proxy.stop };
}
