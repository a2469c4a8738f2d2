import { once } from 'node:events';
import { expect, test } from 'vitest';
import { expectBytes, flood, MiB, pattern } from '../support/bytes.ts';
import { BROKEN, failure } from '../support/failures.ts';
import { readAll, readText } from '../support/reading.ts';
import { describeEach, streamPairs } from '../support/stream-pairs.ts';

/** Unlike `for await`, this leaves the socket open. */
async function collect(peer) {
  const chunks = [];
  await once(
    peer.on('data', (chunk) => chunks.push(chunk)),
    'end',
  );
  return Buffer.concat(chunks);
}

describeEach(
  streamPairs,
  ({ openWithNodePeer: open, can }) => {
    test('a node:net echo returns every byte', async () => {
      const { socket, peer } = await open();
      peer.pipe(peer);
      const data = pattern(2 * MiB);
      const [echo] = await Promise.all([readAll(socket), socket.write(data), socket.shutdownWrite()]);
      expectBytes(echo, data);
    });

    test('a node:net peer that has ended still gets the reply', async () => {
      const { socket, peer } = await open();
      peer.end('request');
      expect(await readText(socket)).toBe('request');
      const [reply] = await Promise.all([collect(peer), socket.write('reply'), socket.close()]);
      expect(String(reply)).toBe('reply');
    });

    test('a node:net peer gets all that we wrote before closing over its input', async () => {
      const { socket, peer } = await open();
      peer.write(pattern(MiB));
      await socket.waitReadable();
      const data = pattern(MiB);
      const closing = Promise.all([socket.write(data), socket.close()]);
      expectBytes(await collect(peer), data);
      peer.end();
      await closing;
    });

    test('a write rejects when a node:net peer is destroyed under it', async () => {
      const { socket, peer } = await open();
      const writing = failure(socket.write(flood()));
      await once(peer, 'readable');
      peer.destroy();
      expect(await writing).toMatchObject(BROKEN);
    });

    if (!can.reset) return;

    test('a node:net peer that writes and resets gives the data, then ECONNRESET', async () => {
      const { socket, peer } = await open();
      peer.write('data', () => peer.resetAndDestroy());
      expect(await readText(socket, 4)).toBe('data');
      expect(await failure(socket.read())).toMatchObject({ code: 'ECONNRESET' });
    });

    test('a node:net peer sees terminate as a reset', async () => {
      const { socket, peer } = await open();
      const ending = failure(collect(peer));
      socket.terminate();
      expect(await ending).toMatchObject({ code: 'ECONNRESET' });
    });
  },
  'nodePeer',
);
