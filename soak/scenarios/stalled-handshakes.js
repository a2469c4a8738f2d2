// Clients begin a TLS record and never finish it, while a proper client must still get in.
import assert from 'node:assert/strict';
import { count, measure, sample } from '../harness/meter.js';
import { inParallel, outcome, until } from '../harness/traffic.js';
import { connectPair, TRANSPORTS } from '../harness/transports.js';

const { TCP, TLS } = TRANSPORTS;
const CLIENTS = 3000;
const MAX_HANDSHAKES = 100;
const RECORD_HEADER = Buffer.from('1603013fff', 'hex');
export const cases = [{ name: 'TLS', needs: TLS.needs }];

export async function run(_, scaled) {
  const server = await TLS.listen({ maxHandshakes: MAX_HANDSHAKES, handshakeTimeoutMs: 1000 });
  const { protocol } = server;

  async function work(amount) {
    const failedBefore = protocol.failedHandshakes;
    const endings = [];
    await inParallel(amount, 20, async () => {
      const client = await TCP.connect(server.local());
      await client.write(RECORD_HEADER);
      endings.push(outcome('read', client.read(), 'ECONNRESET').then(() => client.close()));
      assert.ok(protocol.pendingHandshakes <= MAX_HANDSHAKES);
    });
    sample();
    await Promise.all((await connectPair(TLS, server)).map((socket) => socket.close()));
    await until('the last have timed out', () => protocol.pendingHandshakes === 0);
    await Promise.all(endings);
    count('failed handshakes', protocol.failedHandshakes - failedBefore);
    assert.equal(protocol.failedHandshakes - failedBefore, amount);
  }

  await measure(work, scaled(CLIENTS));
  await server.close();
}
