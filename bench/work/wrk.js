// An HTTP server in this process, under load from wrk on another core.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import { attachServer, TCPv4ServerSocketHandle } from '../polysock.js';

const HOST = '127.0.0.1';

const listen = {
  own: (server) => once(server.listen(0, HOST), 'listening'),
  attached: async (server) => attachServer(await TCPv4ServerSocketHandle.open({ bind: `${HOST}:0` }), server),
};

/** `connection` is the value of that header. */
export async function against(name, connection) {
  const core = process.env.BENCH_LOAD_CORE;
  if (!core) throw new Error('A server under load needs two cores, and `taskset`.');
  const server = createServer((_, response) => response.end('hello'));
  await listen[name](server);
  const url = `http://${HOST}:${server.address().port}/`;
  const wrk = ['wrk', '-t1', '-c100', '-d1s', '-H', `Connection: ${connection}`, url];
  async function sample() {
    const { stdout } = await promisify(execFile)('taskset', ['-c', core, ...wrk]);
    if (/Socket errors|Non-2xx/.test(stdout)) throw new Error(stdout);
    return Number(stdout.match(/Requests\/sec:\s*([\d.]+)/)[1]);
  }
  // For the compiler.
  await sample();
  return { sample };
}
