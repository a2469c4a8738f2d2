// A client and an echo server in one thread, so that both ends' costs count.
import { check, nodePair, ourPair } from './common.js';

const SIZE = 64;

async function ourClient() {
  const [client, accepted] = await ourPair();
  (async () => {
    for (let chunk = await accepted.read(); chunk !== null; chunk = await accepted.read())
      await accepted.write(chunk);
  })();
  const message = Buffer.alloc(SIZE);
  return async (count, each) => {
    for (let index = 0; index < count; index++) {
      message[0] = index;
      await client.write(message);
      const reply = await client.read();
      check(reply.length === SIZE && reply[0] === message[0], 'echo');
      each(index);
    }
  };
}

async function nodeClient() {
  const [client, accepted] = await nodePair();
  accepted.on('data', (chunk) => accepted.write(chunk));
  const message = Buffer.alloc(SIZE);
  return (count, each) =>
    new Promise((resolve) => {
      let index = 0;
      const send = () => {
        message[0] = index;
        client.write(message);
      };
      client.removeAllListeners('data').on('data', (reply) => {
        check(reply.length === SIZE && reply[0] === message[0], 'echo');
        each(index);
        if (++index < count) send();
        else resolve();
      });
      send();
    });
}

export async function latency(who) {
  const run = await (who === 'ours' ? ourClient : nodeClient)();
  const samples = new Float64Array(3000);
  let last;
  const each = (index) => {
    const now = performance.now();
    samples[index] = (now - last) * 1000;
    last = now;
  };
  last = performance.now();
  for (let pass = 0; pass < 8; pass++) await run(samples.length, each);
  return {
    async sample() {
      last = performance.now();
      await run(samples.length, each);
      samples.sort();
      return { median: samples[samples.length / 2], p99: samples[samples.length * 0.99] };
    },
  };
}
