// Many connections at once, half accepted and half dialled, each with a read waiting.
import assert from 'node:assert/strict';
import { checkHolding, checkIdle, count, KiB, liveBytes, MiB, measure } from '../harness/meter.js';
import { startPeer } from '../harness/peer.js';
import { echo, inParallel, outcome, pattern, roundTrip, verify } from '../harness/traffic.js';
import { onEachTransport, TRANSPORTS } from '../harness/transports.js';

export const cases = onEachTransport(({ tls }) => ({
  descriptors: tls ? 1000 : 10_000,
  bytesEach: (tls ? 48 : 4) * KiB,
}));

function echoToTheEnd(socket) {
  outcome('', echo(socket), 'ok', 'ECONNRESET').then(() => socket.terminate());
}

export const peer = {
  async listen(name) {
    const server = await TRANSPORTS[name].listen();
    (async () => {
      for await (const client of server) echoToTheEnd(client);
    })();
    return String(server.local());
  },
  dial: (name, address, amount) =>
    inParallel(amount, 50, async () => echoToTheEnd(await TRANSPORTS[name].connect(address))),
};

export async function run({ name, transport, descriptors, bytesEach }, scaled) {
  const server = await transport.listen();
  const other = await startPeer(import.meta.url);
  const address = await other.call('listen', name);

  async function work(half) {
    const base = await liveBytes();
    const sockets = [];
    await Promise.all([
      other.call('dial', name, String(server.local()), half),
      inParallel(half, 1, async () => sockets.push(await server.accept())),
    ]);
    await inParallel(half, 50, async () => sockets.push(await transport.connect(address)));
    await Promise.all(sockets.map(roundTrip));
    const reads = sockets.map((socket) => socket.readExactly(10));
    count('held', sockets.length);
    await checkHolding('by them', base, sockets.length * bytesEach + MiB);
    await checkIdle(500);

    await Promise.all(
      sockets.map(async (socket, index) => {
        await socket.write(pattern(index, 10));
        verify(await reads[index], index, 10);
        const last = outcome('read', socket.read(), 'ERR_SOCKET_CLOSED');
        await Promise.all([last, index % 2 ? socket.close() : socket.terminate()]);
      }),
    );
    assert.equal(server.dropped, 0);
  }

  await measure(work, scaled(descriptors / 2));
  await server.close();
  await other.kill();
}
