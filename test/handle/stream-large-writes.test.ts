import { once } from 'node:events';
import { Writable } from 'node:stream';
import { Worker } from 'node:worker_threads';
import { fromNodeStream, TCPv4ClientSocketHandle } from 'polysock';
import { describe, expect, onTestFinished, test } from 'vitest';
import { expectBytes, flood, KiB, MiB, pattern } from '../support/bytes.ts';
import { owned } from '../support/cleanup.ts';
import { failure } from '../support/failures.ts';
import { readAll } from '../support/reading.ts';
import { connectedEnds, connectNode, nodeTcp, tcpV4, tlsStream } from '../support/stream-pairs.ts';

/** A server in another thread, so that its reset can arrive in the middle of our system calls. */
async function resettingServer() {
  const worker = new Worker(
    `const server = require('node:net').createServer((socket) => socket.once('data', () => socket.resetAndDestroy()));
     server.listen(0, '127.0.0.1', () => require('node:worker_threads').parentPort.postMessage(server.address().port));`,
    { eval: true, execArgv: [] },
  );
  onTestFinished(async () => void (await worker.terminate()));
  return `127.0.0.1:${(await once(worker, 'message'))[0]}`;
}

const pieces = (size) => Array(Math.floor(flood().length / size)).fill(flood().subarray(0, size));

describe.each([tcpV4, nodeTcp])('with the engine $engine', (kind) => {
  test.each([
    ['one large write', (socket) => socket.write(flood())],
    ['a batch of large writes', (socket) => socket.writeMany(pieces(MiB))],
    ['a batch of small writes', (socket) => socket.writeMany(pieces(KiB))],
    ['a run of writes', (socket) => Promise.all(pieces(256 * KiB).map((piece) => socket.write(piece)))],
  ])('a reset during %s is not read as a clean end', async (_name, write) => {
    const connect = await resettingServer();
    for (let round = 0; round < 25; round++) {
      const socket = owned(await kind.Client.open({ connect }));
      await failure(write(socket));
      expect(await failure(socket.read())).toMatchObject({ code: 'ECONNRESET' });
    }
  });

  test.for([1, MiB])(
    'a write of %i bytes that meets a reset leaves the reason before it readable',
    async (size) => {
      const { client, accepted } = await connectedEnds(kind);
      void accepted.write('reason');
      accepted.terminate();
      expect(await failure(client.write(pattern(size)))).toMatchObject({ code: 'ECONNRESET' });
      expect(String(await client.read())).toBe('reason');
      expect(await failure(client.read())).toMatchObject({ code: 'ECONNRESET' });
    },
  );
});

test.for([tcpV4, nodeTcp, tlsStream])(
  '$name sends a batch of small and very large items in order',
  async (kind) => {
    const { client, accepted } = await connectedEnds(kind);
    const items = [3, 9 * MiB, 0, 200 * KiB, 200 * KiB, 3 * MiB, 3 * MiB, 1].map((size, i) =>
      pattern(size, i),
    );
    const [received] = await Promise.all([
      readAll(accepted),
      client.writeMany(items),
      client.shutdownWrite(),
    ]);
    expectBytes(received, Buffer.concat(items));
  },
);

test('a stream is given at most 4 MiB at a time', async () => {
  const sizes = [];
  const stream = new Writable({
    writev(chunks, done) {
      sizes.push(chunks.reduce((sum, { chunk }) => sum + chunk.length, 0) / MiB);
      done();
    },
  });
  const sink = owned(fromNodeStream(stream));
  await sink.write(pattern(9 * MiB));
  await sink.writeMany([pattern(MiB), pattern(2 * MiB), pattern(5 * MiB)]);
  expect(sizes).toEqual([4, 4, 1, 3, 4, 1]);
});

test('terminate resets an adopted socket that was ended behind a write that waits', async () => {
  const socket = await connectNode(await tcpV4.listen());
  socket.end(flood());
  (await TCPv4ClientSocketHandle.open({ socket })).terminate();
  expect(socket.destroyed).toBe(true);
});
