// `serve` with a cap and an idle timeout, among clients that reset, stay silent or make their handler throw.
import assert from 'node:assert/strict';
import { count, measure } from '../harness/meter.js';
import { inParallel } from '../harness/traffic.js';
import { onEachTransport } from '../harness/transports.js';
import { serve } from '../polysock.js';

const MAX_CLIENTS = 20;
const HABITS = ['polite', 'polite', 'resetting', 'silent', 'breaking'];
export const cases = onEachTransport(({ tls }) => ({ total: tls ? 1000 : 10_000 }));

export async function run({ transport, total }, scaled) {
  const server = await transport.listen({ idleTimeoutMs: 60_000 });
  let running = 0;

  async function handler(client) {
    try {
      assert.ok(++running <= MAX_CLIENTS);
      const habit = String(await client.readUntil('\n')).trim();
      if (habit === 'breaking') throw new RangeError('a bug');
      if (habit === 'silent') client.idleTimeoutMs = 5;
      await client.write('!');
      if (habit !== 'polite') await client.readExactly(1);
    } finally {
      running--;
    }
  }

  function onError(error) {
    if (error instanceof assert.AssertionError) throw error;
    count(`handler ${error.code ?? error.name}`);
  }

  async function work(amount) {
    let started = 0;
    await inParallel(amount, 50, async () => {
      const habit = HABITS[started++ % HABITS.length];
      const client = await transport.connect(server.local());
      await client.write(`${habit}\n`);
      if (habit !== 'breaking') assert.equal(String(await client.readExactly(1)), '!');
      if (habit === 'polite') assert.equal(await client.read(), null);
      else if (habit !== 'resetting') await client.read().catch(() => {});
      client.terminate();
      count(habit);
    });
  }

  const serving = serve(server, handler, { maxClients: MAX_CLIENTS, onError });
  await measure(work, scaled(total));
  await server.close();
  await serving;
}
