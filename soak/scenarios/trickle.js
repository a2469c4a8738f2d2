// Peers send a line one byte at a time, while another connection carries on as usual.
import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { checkHolding, count, KiB, liveBytes, MiB, measure } from '../harness/meter.js';
import { echo, outcome, roundTrip } from '../harness/traffic.js';
import { connectPair, onEachTransport } from '../harness/transports.js';

export const cases = onEachTransport(({ tls }) => ({
  lineBytes: tls ? 300 : 1000,
  bytesAPair: (tls ? 64 : 16) * KiB,
}));

const PEERS = 90;

export async function run({ transport, lineBytes, bytesAPair }, scaled) {
  const server = await transport.listen();

  async function work(length) {
    const base = await liveBytes();
    const line = Buffer.alloc(length, 'abcdefghijklmnopqrstuvw');
    const pairs = [];
    while (pairs.length <= PEERS) pairs.push(await connectPair(transport, server));
    const sockets = pairs.flat();
    if (!transport.unix) for (const socket of sockets) socket.protocol.nodelay = true;
    const [busy, echoing] = pairs.pop();
    const echoed = echo(echoing);
    const patience = new AbortController();

    // A third finish their lines, a third run into the limit, and a third are given up on.
    const reads = pairs.map(async ([, reader], index) => {
      const options = [{}, { limit: length }, { signal: patience.signal }][index % 3];
      const reading = reader.readUntil('\n', options);
      const ending = await outcome('line', reading, ['ok', 'EMSGSIZE', 'AbortError'][index % 3]);
      assert.equal(String(await (ending === 'ok' ? reading : reader.readUntil('\n'))), `${line}\n`);
    });
    for (let at = 0; at < length; at++) {
      await Promise.all(pairs.map(([writer]) => writer.write(line.subarray(at, at + 1))));
      await Promise.all([roundTrip(busy, at), setImmediate()]);
    }
    count('one-byte writes', PEERS * length);
    await checkHolding('by them', base, PEERS * (2 * length + bytesAPair) + MiB);
    patience.abort();
    await Promise.all([...reads, ...pairs.map(([writer]) => writer.write('\n'))]);
    await Promise.all([echoed, ...sockets.map((socket) => socket.close())]);
  }

  await measure(work, scaled(lineBytes), { warmUp: lineBytes / 10 });
  await server.close();
}
