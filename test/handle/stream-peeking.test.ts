import { UDPv4ClientSocketHandle } from 'polysock';
import { expect, test } from 'vitest';
import { owned } from '../support/cleanup.ts';
import { failure } from '../support/failures.ts';
import { readText } from '../support/reading.ts';
import { describeEach, streamPairs } from '../support/stream-pairs.ts';

describeEach(
  streamPairs,
  (pair) => {
    test('peek waits for bytes, and leaves them for the read', async () => {
      const { socket, peer } = await pair.open();
      const peeking = socket.protocol.peek({ limit: 2 });
      await peer.write('hello');
      (await peeking).fill(0);
      expect(String(await socket.protocol.peek({ limit: 4 }))).toBe('hell');
      await peer.shutdownWrite();
      expect(await readText(socket)).toBe('hello');
      expect(await socket.protocol.peek()).toBeNull();
    });

    test('peek keeps its place ahead of a read, and can be cancelled', async () => {
      const { socket, peer } = await pair.open();
      const cancel = new AbortController();
      const cancelled = failure(socket.protocol.peek({ signal: cancel.signal }));
      const calls = Promise.all([socket.protocol.peek(), socket.read()]);
      cancel.abort();
      await peer.write('x');
      expect([(await cancelled).name, ...(await calls).map(String)]).toEqual(['AbortError', 'x', 'x']);
    });

    test('a first peek sees the end', async () => {
      const { socket, peer } = await pair.open();
      const peeking = socket.protocol.peek();
      await peer.shutdownWrite();
      expect(await peeking).toBeNull();
    });

    test.runIf(pair.can.reset)('a first peek sees a reset, and so does the read', async () => {
      const { socket, peer } = await pair.open();
      peer.terminate();
      expect([(await failure(socket.protocol.peek())).code, (await failure(socket.read())).code]).toEqual([
        'ECONNRESET',
        'ECONNRESET',
      ]);
    });
  },
  'addresses',
);

test('peek gives the start of a datagram, which stays whole', async () => {
  const socket = owned(await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' }));
  await socket.writeTo(socket.local(), 'hello');
  expect([await socket.protocol.peek({ limit: 2 }), await socket.read()].map(String)).toEqual([
    'he',
    'hello',
  ]);
});
