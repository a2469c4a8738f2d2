// More clients than the queue holds, at a server that accepts none until they have all come.
import assert from 'node:assert/strict';
import { count, measure, sample } from '../harness/meter.js';
import { inParallel, outcome, until } from '../harness/traffic.js';
import { onEachTransport } from '../harness/transports.js';

const CLIENTS = 400;
const QUEUE = 20;
export const cases = onEachTransport(() => ({ descriptors: CLIENTS }));

export async function run({ transport }, scaled) {
  const server = await transport.listen({ maxQueuedClients: QUEUE });

  async function work(amount) {
    const droppedBefore = server.dropped;
    const dropped = () => server.dropped - droppedBefore;
    const visit = async () => {
      const client = await transport.connect(server.local());
      return client.read().finally(() => client.terminate());
    };
    let greeted = 0;
    const visits = Array.from({ length: amount }, () =>
      outcome(
        '',
        visit().then((greeting) => greeting && greeted++),
        'ok',
        'ECONNRESET',
      ),
    );
    const excess = transport.listensNatively ? 0 : amount - QUEUE;
    await until(
      'the queue has overflowed',
      () => server.state().queuedClients >= QUEUE && dropped() >= excess,
    );
    sample();
    assert.equal(server.state().queuedClients, QUEUE);

    await inParallel(amount - excess, 1, async () => {
      const client = await server.accept();
      await client.write('!');
      await client.close();
    });
    await Promise.all(visits);
    count('clients', amount);
    count('served', greeted);
    count('dropped', dropped());
    assert.deepEqual([greeted, dropped()], [amount - excess, excess]);
  }

  await measure(work, QUEUE + scaled(CLIENTS - QUEUE));
  await server.close();
}
