// Brings a stream connection into a state that a test needs.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { onTestFinished } from 'vitest';
import { owned } from './cleanup.ts';
import { nodeAddressText, nodeListenOptions } from './stream-pairs.ts';
import { turns, until } from './waiting.ts';

/** Sends the data and waits until the receiver holds all of it. */
export async function deliver(sender, receiver, data) {
  const expected = receiver.available() + Buffer.byteLength(data);
  await sender.write(data);
  await until(() => receiver.available() >= expected);
}

/** Sends data to a read that waits for more. That read has claimed the bytes, so `available()` never shows them. */
export async function feed(sender, data) {
  await sender.write(data);
  await turns();
}

/** Writes until a write rejects. The kernel accepts one or two before it learns that the peer has gone. */
export async function writeUntilFailure(socket) {
  for (let i = 0; i < 10_000; i++) {
    await socket.write('x');
    await turns(1);
  }
}

/**
 * A listener whose backlog is full until `resume()`. Node accepts clients as soon as they come, so the
 * listener runs in a worker thread, which is kept blocked.
 */
export async function stalledListener(kind) {
  const gate = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(
    `const { parentPort, workerData: { gate, options } } = require('node:worker_threads');
     const server = require('node:net').createServer((socket) => socket.on('error', () => {}).end('hello'));
     server.listen({ ...options, backlog: 1 }, () => {
       parentPort.postMessage(server.address());
       Atomics.wait(gate, 0, 0);
     });`,
    { eval: true, execArgv: [], workerData: { gate, options: nodeListenOptions(kind.freshAddress()) } },
  );
  onTestFinished(async () => void (await worker.terminate()));
  const address = nodeAddressText((await once(worker, 'message'))[0]);
  // Linux queues one client more than the backlog.
  for (let i = 0; i < 2; i++) owned(await kind.Client.open({ connect: address }));
  return {
    address,
    resume() {
      Atomics.store(gate, 0, 1);
      Atomics.notify(gate, 0);
    },
  };
}
