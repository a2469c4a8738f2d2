// Writers go as fast as they can, and the other ends never read. Half are then read, and half closed.
import assert from 'node:assert/strict';
import { checkHolding, checkIdle, count, KiB, liveBytes, MiB, measure } from '../harness/meter.js';
import { drain, outcome, pour, untilStill } from '../harness/traffic.js';
import { connectPair, onEachTransport } from '../harness/transports.js';

export const cases = onEachTransport();

const PAIRS = 40;
/** What a stream reads ahead, as docs/reference/limits.md states it. */
const READ_AHEAD = 320 * KiB;

export async function run({ transport }, scaled) {
  const server = await transport.listen();

  async function stalledPair() {
    const [writer, reader] = await connectPair(transport, server, { closeTimeoutMs: 300 });
    return { writer, reader, written: { bytes: 0 } };
  }

  async function closeStalled({ writer, reader, pouring }) {
    await outcome('close', writer.close(), 'ETIMEDOUT');
    await outcome('write', pouring, 'ETIMEDOUT');
    await outcome('late read', drain(reader), transport.unix ? 'ok' : 'ECONNRESET');
    reader.terminate();
  }

  async function readAtLast({ writer, reader, written, pouring }) {
    const finish = writer.shutdownWrite();
    const [length] = await Promise.all([drain(reader), finish, outcome('', pouring, 'EPIPE')]);
    assert.equal(length, written.bytes);
    count('read late and intact');
    await Promise.all([writer.close(), reader.close()]);
  }

  async function work(half) {
    const base = await liveBytes();
    const pairs = [];
    while (pairs.length < 2 * half) pairs.push(await stalledPair());
    for (const pair of pairs) {
      pair.pouring = pour(pair.writer, Number.POSITIVE_INFINITY, pair.written);
      pair.pouring.catch(() => {});
    }
    const written = () => pairs.reduce((sum, pair) => sum + pair.written.bytes, 0);
    await untilStill(written);
    count('stalled', pairs.length);
    count('MiB written', Math.round(written() / MiB));
    for (const { reader } of pairs) assert.ok(reader.state().queuedBytes <= READ_AHEAD, 'it reads on');
    await checkHolding('by them', base, pairs.length * (READ_AHEAD + 64 * KiB) + MiB);
    await checkIdle(300);
    await Promise.all(pairs.slice(0, half).map(closeStalled));
    await Promise.all(pairs.slice(half).map(readAtLast));
  }

  await measure(work, scaled(PAIRS / 2));
  await server.close();
}
