// The process has no descriptor left while clients knock, and while it opens sockets of its own.
import assert from 'node:assert/strict';
import { closeSync, openSync } from 'node:fs';
import { checkIdle, count, measure, sample } from '../harness/meter.js';
import { startPeer } from '../harness/peer.js';
import { outcome, until } from '../harness/traffic.js';
import { onEachTransport, TRANSPORTS } from '../harness/transports.js';
import { UDPv4ClientSocketHandle } from '../polysock.js';

export const cases = onEachTransport(() => ({ descriptorLimit: 256 }));

const CLIENTS = 100;
let visits;

export const peer = {
  knock(name, address, amount) {
    const visit = async () => {
      const client = await TRANSPORTS[name].connect(address);
      return client.read().finally(() => client.terminate());
    };
    visits = Array.from({ length: amount }, () => visit().then(String, ({ code }) => code));
  },
  endings: () => Promise.all(visits),
};

/** Gives the function that frees them. */
function useUpDescriptors() {
  const taken = [];
  const take = () => {
    for (;;) taken.push(openSync('/dev/null'));
  };
  assert.throws(take, { code: 'EMFILE' });
  closeSync(taken.pop());
  sample();
  assert.throws(take, { code: 'EMFILE' });
  return () => taken.forEach(closeSync);
}

export async function run({ name, transport }, scaled) {
  const server = await transport.listen();
  const address = String(server.local());
  const other = await startPeer(import.meta.url);
  let accepted = 0;
  const serving = (async () => {
    for await (const client of server) {
      await client.write('hello');
      await client.close();
      accepted++;
    }
  })();
  // The first connect loads files, which takes descriptors.
  const first = await transport.connect(address);
  await first.read();
  await first.close();
  await until('the first client is served', () => accepted === 1);

  async function work(amount) {
    const before = { accepted, dropped: server.dropped };
    const free = useUpDescriptors();
    await other.call('knock', name, address, amount);
    await outcome('connect', transport.connect(address), 'EMFILE');
    await outcome('listen', transport.listen(), 'EMFILE');
    await outcome('UDP', UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' }), 'EMFILE');
    await checkIdle(1000);
    free();

    const served = (await other.call('endings')).filter((ending) => ending === 'hello').length;
    const dropped = server.dropped - before.dropped;
    await until('the served clients are closed', () => accepted - before.accepted === served);
    count('clients', amount);
    count('served late', served);
    count('dropped', dropped);
    count('closed by libuv, uncounted', amount - served - dropped);
    if (transport.listensNatively) assert.equal(served, amount, 'clients were lost');

    await other.call('knock', name, address, amount);
    assert.deepEqual(await other.call('endings'), Array(amount).fill('hello'), 'the listener has died');
    await until('all are closed', () => accepted - before.accepted === served + amount);
  }

  await measure(work, scaled(CLIENTS));
  await Promise.all([server.close(), serving, other.kill()]);
}
