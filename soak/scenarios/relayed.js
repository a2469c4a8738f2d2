// Connections go through `serve` and `relay`. They end cleanly, by a reset from either side, or after a stall.
import assert from 'node:assert/strict';
import { checkHolding, checkIdle, count, KiB, liveBytes, MiB, measure } from '../harness/meter.js';
import { drain, inParallel, outcome, pour, until, untilStill } from '../harness/traffic.js';
import { onEachTransport } from '../harness/transports.js';
import { relay, serve } from '../polysock.js';

// Relays read chunks of every size. Unless the small ones are mapped too, the holes that they leave look like a leak.
export const cases = onEachTransport().map((spec) => ({ ...spec, mapFromBytes: 8 * KiB }));

const CONNECTIONS = 900;
const STALLED = 20;
const BYTES = 600 * KiB;
/** The read-ahead of the relay and of the far end, and the chunk that is being written. */
const HELD = (320 + 320 + 256) * KiB;
const CUT = ['ECONNRESET', 'EPIPE', 'ERR_UNEXPECTED_EOF'];

export async function run({ transport }, scaled) {
  const [front, back] = [await transport.listen(), await transport.listen()];
  let relaying = 0;
  const serving = serve(front, async (client) => {
    relaying++;
    await outcome('relay', relay(client, await transport.connect(back.local())), 'ok', ...CUT);
    relaying--;
  });

  // One at a time, so that the two ends belong together.
  let connecting = Promise.resolve();
  function connect() {
    connecting = connecting.then(() => Promise.all([transport.connect(front.local()), back.accept()]));
    return connecting;
  }

  async function exchange(socket) {
    const sending = pour(socket, BYTES).then(() => socket.shutdownWrite());
    assert.equal((await Promise.all([drain(socket), sending]))[0], BYTES);
    await socket.close();
  }

  async function reset(quitter, other) {
    const ending = Promise.all([
      outcome('', pour(other, Number.POSITIVE_INFINITY), ...CUT),
      outcome('', drain(other), 'ok', ...CUT),
    ]);
    await quitter.readExactly(BYTES);
    quitter.terminate();
    await ending;
    other.terminate();
  }

  async function stall() {
    const base = await liveBytes();
    const pairs = await Promise.all(Array.from({ length: STALLED }, connect));
    const written = pairs.map(() => ({ bytes: 0 }));
    const pouring = pairs.map(([near], index) =>
      outcome('', pour(near, Number.POSITIVE_INFINITY, written[index]), 'EPIPE'),
    );
    await untilStill(() => written.reduce((sum, { bytes }) => sum + bytes, 0));
    await checkHolding('by stalled relays', base, STALLED * HELD + MiB);
    await checkIdle(300);
    for (const [index, [near, far]] of pairs.entries()) {
      const [length] = await Promise.all([drain(far), near.shutdownWrite(), pouring[index]]);
      assert.equal(length, written[index].bytes);
      await Promise.all([far.close(), drain(near)]);
      await near.close();
      count('read late and intact');
    }
  }

  async function work(total) {
    await inParallel(total, 10, async (index) => {
      const [near, far] = await connect();
      if (index % 3 === 0) await Promise.all([exchange(near), exchange(far)]);
      else await (index % 3 === 1 ? reset(near, far) : reset(far, near));
    });
    await stall();
    await until('every relay has ended', () => relaying === 0);
  }

  // After a shorter warm-up, V8 would still be compiling the TLS code, which grows the heap.
  await measure(work, scaled(CONNECTIONS));
  await Promise.all([front.close(), back.close(), serving]);
}
