// Worker threads end with sockets open and calls pending: terminated, by an exception, or by exit.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { count, MiB, measure, openDescriptors, sample } from '../harness/meter.js';
import { drain, inParallel, outcome, pour, TOO_MUCH } from '../harness/traffic.js';
import { connectPair, onEachTransport, TRANSPORTS } from '../harness/transports.js';
import * as polysock from '../polysock.js';

const WORKERS = 18;
const LINGER_SECONDS = 10;
/** Each thread leaves holes in the allocator's arena, which the next one fills. */
const MARGINS = { offHeap: 40 * MiB, rss: 56 * MiB };
const FOREVER = Number.POSITIVE_INFINITY;

/** Leaves a listener, stalled and flowing writes, reads, an accept, a close and connects pending. */
async function openStreams({ transport }, address) {
  const server = await transport.listen();
  const [stalled, unread] = await connectPair(transport, server);
  pour(stalled, FOREVER);
  stalled.read();
  unread.writeMany(TOO_MUCH).catch(() => {});
  const outside = await transport.connect(address);
  pour(outside, FOREVER);
  const idle = await transport.listen();
  idle.accept();
  const full = await transport.listen({ backlog: 1, maxQueuedClients: 1 });
  const clients = Array.from({ length: 20 }, () => transport.connect(full.local()).catch(() => {}));
  return [server, unread, full, clients];
}

async function openDatagrams(open, { to, quiet } = {}) {
  const [busy, idle] = [await open(), await open()];
  (async () => {
    while (!quiet) await busy.writeTo(to ?? idle.local(), 'again');
  })();
  (async () => {
    for (;;) await busy.read();
  })();
  return idle;
}

async function openLingering(_, address) {
  const socket = await TRANSPORTS.TCP.connect(address);
  socket.protocol.lingerSeconds = LINGER_SECONDS;
  socket.writeMany(TOO_MUCH);
  return socket;
}

const datagramCase = (name, needs, open, options) => ({
  name,
  needs,
  open: () => openDatagrams(open, options),
});
const udp = (engine) => () => polysock.UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0', engine });
const unix = () => polysock.UNDatagramClientSocketHandle.open({ bind: `./${Math.random()}` });
const packets = () => polysock.PacketSocketHandle.open({ interface: 'lo', etherType: 0x88b5, cooked: true });

export const cases = [
  ...onEachTransport(() => ({ open: openStreams })),
  // Node 20 can abort the whole process when a worker is terminated as `node:dgram` receives.
  datagramCase('UDP, node', [], udp('node'), { quiet: process.version.startsWith('v20.') }),
  datagramCase('UDP, native', ['binding'], udp('native')),
  datagramCase('Unix datagrams', ['binding'], unix),
  datagramCase('packet socket', ['binding', 'namespace'], packets, { to: '00:00:00:00:00:00%lo' }),
  {
    name: 'TCP, lingering',
    needs: ['binding'],
    transport: TRANSPORTS.TCP,
    open: openLingering,
    lingers: true,
  },
];

const ENDINGS = {
  terminated: (worker) => worker.terminate(),
  thrown: (worker) =>
    worker.on('error', ({ message }) => assert.equal(message, 'thrown')).postMessage('thrown'),
  exited: (worker) => worker.postMessage('exited'),
};

export async function run({ name, transport, lingers }, scaled) {
  const server = await transport?.listen();

  async function endOne(index) {
    const before = openDescriptors();
    const worker = new Worker(new URL(import.meta.url), {
      workerData: { name, address: String(server?.local()) },
    });
    const exited = new Promise((resolve) => worker.on('exit', resolve));
    const [client] = await Promise.all([server?.accept(), once(worker, 'message')]);
    const read = () => client && outcome('its peer', drain(client), 'ok', 'ECONNRESET', 'ERR_UNEXPECTED_EOF');
    const reading = lingers ? undefined : read();
    sample();
    const [ending, end] = Object.entries(ENDINGS)[index % 3];
    const start = performance.now();
    end(worker);
    await exited;
    const seconds = (performance.now() - start) / 1000;
    assert.ok(seconds < LINGER_SECONDS / 2, `the thread took ${seconds.toFixed(1)} s to end`);
    await (reading ?? read());
    client?.terminate();
    count(ending);
    assert.equal(openDescriptors(), before, `a worker that was ${ending} left descriptors`);
  }

  await measure((amount) => inParallel(amount, 1, endOne), scaled(WORKERS), { warmUp: 3, margins: MARGINS });
  await server?.close();
}

if (!isMainThread) {
  const spec = cases.find(({ name }) => name === workerData.name);
  globalThis.keptFromTheCollector = await spec.open(spec, workerData.address);
  parentPort.on('message', (ending) => {
    if (ending === 'exited') process.exit();
    throw new Error(ending);
  });
  parentPort.postMessage('ready');
}
