// The other process gets SIGKILL while data flows in both directions.
import assert from 'node:assert/strict';
import { count, MiB, measure, sample } from '../harness/meter.js';
import { startPeer } from '../harness/peer.js';
import { drain, inParallel, outcome, pour, until } from '../harness/traffic.js';
import { onEachTransport, TRANSPORTS } from '../harness/transports.js';

export const cases = onEachTransport();

const KILLS = 5;
const CONNECTIONS = 12;
const FOREVER = Number.POSITIVE_INFINITY;

/** What the peer does on each connection. It may leave what we write unread. */
const ROLES = [
  { sends: true, reads: true },
  { sends: true, reads: false },
  { sends: false, reads: true },
];

export const peer = {
  dial: (name, address) =>
    inParallel(CONNECTIONS, 1, async (index) => {
      const socket = await TRANSPORTS[name].connect(address);
      const { sends, reads } = ROLES[index % ROLES.length];
      await socket.write(Uint8Array.of(index));
      if (sends) pour(socket, FOREVER);
      if (reads) drain(socket);
    }),
};

export async function run({ name, transport }, scaled) {
  const server = await transport.listen();

  async function transfer(socket, received) {
    // The kernel reports a reset once, so only one direction need see it.
    await Promise.all([
      outcome('read', drain(socket, received), 'ok', 'ECONNRESET', 'EPIPE', 'ERR_UNEXPECTED_EOF'),
      outcome('write', pour(socket, FOREVER), 'ECONNRESET', 'EPIPE', 'ERR_UNEXPECTED_EOF'),
    ]);
    await socket.close();
  }

  async function killOne() {
    const victim = await startPeer(import.meta.url);
    await victim.call('dial', name, String(server.local()));
    const flows = [];
    await inParallel(CONNECTIONS, 1, async () => {
      const socket = await server.accept();
      const [index] = await socket.readExactly(1);
      flows.push({ socket, ...ROLES[index % ROLES.length], bytes: 0 });
    });
    const transfers = flows.map((flow) => transfer(flow.socket, flow));
    await until('data flows', () => flows.every(({ sends, bytes }) => !sends || bytes > MiB));
    sample();
    await victim.kill();
    await Promise.all(transfers);
    count('kills');
    count('MiB verified', Math.round(flows.reduce((sum, { bytes }) => sum + bytes, 0) / MiB));
    assert.equal(server.dropped, 0);
  }

  await measure((kills) => inParallel(kills, 1, killOne), scaled(KILLS), { warmUp: 2 });
  await server.close();
}
