// Microseconds for each connection or operation, which must not grow with their number.
import { TCPv4ClientSocketHandle, TCPv4ServerSocketHandle } from '../polysock.js';
import { check, HOST, ourPair } from './common.js';

/** Repeats `work` until it has done 200,000 or so, the first half to warm up. */
async function costOf(each, total, work) {
  let start;
  for (let pass = 0; pass < 2; pass++) {
    start = performance.now();
    for (let done = 0; done < total; done += each) await work();
  }
  return ((performance.now() - start) * 1000) / total;
}

/** One message over each connection, all of them waiting at once. */
export async function connections(text) {
  const count = Number(text);
  const server = await TCPv4ServerSocketHandle.open({ bind: `${HOST}:0` });
  const pairs = [];
  while (pairs.length < count)
    pairs.push([await TCPv4ClientSocketHandle.open({ connect: server.local() }), await server.accept()]);
  await server.close();
  const message = Buffer.alloc(64);
  const cost = await costOf(count, 50_000, async () => {
    const reads = pairs.map(([, accepted]) => accepted.read());
    for (const [client] of pairs) await client.write(message);
    for (const chunk of await Promise.all(reads)) check(chunk.length === 64, 'message');
  });
  for (const socket of pairs.flat()) socket.terminate();
  return cost;
}

/** That many reads are queued, every other one is cancelled, and as many queued writes feed the rest. */
export async function operations(text) {
  const count = Number(text);
  const [client, accepted] = await ourPair();
  const byte = Buffer.alloc(1, 7);
  const cancelled = () => {};
  const cost = await costOf(count, 100_000, async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const pending = [];
    for (let index = 0; index < count; index += 2) {
      pending.push(accepted.readExactly(1).then((data) => check(data[0] === 7, 'byte')));
      pending.push(accepted.readExactly(1, { signal }).catch(cancelled));
    }
    controller.abort();
    for (let index = 0; index < count; index += 2) pending.push(client.write(byte));
    await Promise.all(pending);
  });
  for (const socket of [client, accepted]) socket.terminate();
  return cost;
}
