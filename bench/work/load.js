// A program of servers/ on this core, under load from one of clients/ on another.
// A server is named as `runtime:name`, as in `node:echo` or `c:tcp-echo`.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { makeCredentials } from '../harness/certificate.js';
import { compiled } from '../harness/compiled.js';
import { start } from '../harness/programs.js';

const TURN_MS = 50;
const WARM_UP_TURN_MS = 100;
/** The compiler needs a number of calls, so slow work warms up for longer. */
const WARM_UP = { leastMs: 500, mostMs: 2500, units: 30_000 };

const path = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));
const nodeFlags = JSON.parse(process.env.BENCH_NODE_FLAGS);
const onNode = (file) => [process.execPath, ...nodeFlags, path(`servers/${file}.js`)];

const RUNTIMES = {
  polysock: (name) => [...onNode('polysock'), name],
  unbound: (name) => ['env', 'POLYSOCK_NO_NATIVE=1', ...onNode('polysock'), name],
  node: (name) => [...onNode('node'), name],
  bun: (name) => [path('node_modules/.bin/bun'), path('servers/bun.js'), name],
  deno: (name) => [path('node_modules/deno/deno'), 'run', '-A', '--no-config', path('servers/deno.js'), name],
  c: (name) => [compiled(`servers/${name}`)],
};

function startServer(server, args, env) {
  const [runtime, name, ...ownArgs] = server.split(':');
  // Profiles land here.
  const cwd = path(`../build/bench/output/${runtime}`);
  mkdirSync(cwd, { recursive: true });
  return start([...RUNTIMES[runtime](name), ...ownArgs, ...args], {
    cwd,
    env: { ...process.env, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', ...env },
  });
}

function startClient(program, args) {
  const core = process.env.BENCH_LOAD_CORE;
  if (!core) throw new Error('A server under load needs two cores, and `taskset`.');
  return start(['taskset', '-c', core, program, ...args]);
}

/** Of all threads, so the garbage collector's count. */
function processorSeconds(pid) {
  let nanoseconds = 0;
  for (const thread of readdirSync(`/proc/${pid}/task`)) {
    try {
      nanoseconds += Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'), 10);
    } catch (error) {
      if (error.code !== 'ENOENT' && error.code !== 'ESRCH') throw error;
    }
  }
  return nanoseconds / 1e9;
}

async function underLoad(server, client, needsCompiling) {
  async function turn(milliseconds) {
    const before = processorSeconds(server.pid);
    client.tell(milliseconds);
    const [done, seconds, idleSeconds] = await client.hear('turn');
    const serverBusy = Math.min((processorSeconds(server.pid) - before) / seconds, 1);
    return { done, rate: done / seconds, serverBusy, clientBusy: 1 - idleSeconds / seconds };
  }
  const { leastMs, mostMs, units } = WARM_UP;
  for (let [ms, done] = [0, 0]; ms < mostMs && (ms < leastMs || done < units); ms += WARM_UP_TURN_MS) {
    done += (await turn(WARM_UP_TURN_MS)).done;
    if (!needsCompiling) break;
  }
  // The server stops first, or it would take the client's end for a fault.
  return { sample: () => turn(TURN_MS), stop: () => server.stop().then(client.stop) };
}

/** The server listens, and the client connects. `transport` is tcp, tls or udp. */
export async function listening(serverName, transport, clientName, ...clientArgs) {
  const tls = transport === 'tls';
  const program = compiled(`clients/${clientName}`, { tls });
  const server = startServer(serverName, [transport], tls ? { BENCH_CREDENTIALS: makeCredentials() } : {});
  const [port] = await server.hear('port');
  return underLoad(server, startClient(program, [port, ...clientArgs]), !serverName.startsWith('c:'));
}

/** The bulk sender listens, and the measured program connects. */
export async function connecting(receiverName) {
  const sender = startClient(compiled('clients/bulk'), [0]);
  return underLoad(startServer(receiverName, await sender.hear('port')), sender, true);
}
