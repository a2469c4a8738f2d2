import { spawn } from 'node:child_process';
import { TCPv4ServerSocketHandle } from '../polysock.js';
import { HOST, nodeServer } from './common.js';

const IDLE = 10_000;
const CLIENTS = `
  const connect = (left) => left && require('node:net').connect(+process.argv[1], '${HOST}', () => connect(left - 1)).on('error', () => {});
  connect(+process.argv[2]);`;

/** Bytes for each accepted connection that waits for data. The clients are in another process. */
export async function memory(who) {
  const held = [];
  const WARM = 1000;
  let progress;
  const add = (client) => progress(held.push(client));
  let port;
  if (who === 'ours') {
    const server = await TCPv4ServerSocketHandle.open({ bind: `${HOST}:0`, backlog: 4096 });
    port = server.local().port;
    (async () => {
      for await (const client of server) {
        client.read();
        add(client);
      }
    })();
  } else {
    const ignore = () => {};
    port = (await nodeServer({}, (client) => add(client.on('data', ignore).on('error', ignore)))).address()
      .port;
  }
  const grow = async (count) => {
    const target = held.length + count;
    const clients = spawn(process.execPath, ['-e', CLIENTS, port, count], { stdio: 'ignore' });
    process.on('exit', () => clients.kill());
    await new Promise((resolve) => {
      progress = (length) => length === target && resolve();
    });
    for (let pass = 0; pass < 3; pass++)
      await new Promise((resolve) => setImmediate(resolve, globalThis.gc()));
    return process.memoryUsage();
  };
  const [before, after] = [await grow(WARM), await grow(IDLE)];
  const each = (size) => (size(after) - size(before)) / IDLE;
  return {
    heap: each(({ heapUsed, external }) => heapUsed + external),
    resident: each(({ rss }) => rss),
  };
}
