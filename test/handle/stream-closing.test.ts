import { SocketError } from 'polysock';
import { describe, expect, test } from 'vitest';
import { expectBytes, flood, KiB, MiB, pattern } from '../support/bytes.ts';
import { CLOSED, failure, thrown } from '../support/failures.ts';
import { readAll, readText } from '../support/reading.ts';
import { connectedEnds, describeEach, streamPairs, tcpV4 } from '../support/stream-pairs.ts';
import { deliver } from '../support/streams.ts';
import { isPending, turns } from '../support/waiting.ts';

const startReads = (socket) => [
  socket.read(),
  socket.readInto(Buffer.alloc(1)),
  socket.readExactly(1),
  socket.readUntil('\n'),
  socket.waitReadable(),
];

async function expectAllClosed(operations) {
  for (const error of await Promise.all(operations.map(failure))) {
    expect(error).toBeInstanceOf(SocketError);
    expect(error).toMatchObject(CLOSED);
  }
}

describeEach(streamPairs, ({ open }) => {
  describe.each(['close', 'terminate'])('%s', (end) => {
    test('rejects pending reads', async () => {
      const { socket } = await open();
      await Promise.all([expectAllClosed(startReads(socket)), socket[end]()]);
      expect(socket.closed).toBe(true);
    });

    test('rejects later operations, even with input unread', async () => {
      const { socket, peer } = await open();
      await deliver(peer, socket, 'unread\n');
      await socket[end]();
      await expectAllClosed([
        ...startReads(socket),
        socket.write('x'),
        socket.writeMany(['x']),
        socket.waitWritable(),
        socket.shutdownWrite(),
      ]);
      expect(thrown(() => socket.tryRead())).toMatchObject(CLOSED);
    });

    test('ends a for await, running or later', async () => {
      const { socket } = await open();
      const loop = readText(socket);
      await turns(1);
      await socket[end]();
      expect(await loop).toBe('');
      expect(await readText(socket)).toBe('');
    });

    test('works from inside a for await', async () => {
      const { socket, peer } = await open();
      await peer.write('x');
      const seen = [];
      for await (const chunk of socket) {
        seen.push(String(chunk));
        await socket[end]();
      }
      expect(seen).toEqual(['x']);
    });

    test('can be repeated, and mixed with the other', async () => {
      const { socket } = await open();
      await Promise.all([socket[end](), socket[end]()]);
      await socket.close();
      socket.terminate();
      expect(socket.closed).toBe(true);
    });
  });

  test('close shows at the peer as a clean end, without waiting for it', async () => {
    const { socket, peer } = await open();
    await socket.write('bye');
    await socket.close();
    expect(await readText(peer)).toBe('bye');
    expect(peer.closed).toBe(false);
  });

  test('close waits for pending writes and refuses new ones', async () => {
    const { socket, peer } = await open();
    const writes = [socket.write(flood()), socket.write('tail')];
    const reading = failure(socket.read());
    const closes = [socket.close(), socket.close()];
    await expectAllClosed([socket.write('late')]);
    expect(await reading).toMatchObject(CLOSED);
    expect(await isPending(Promise.race(closes))).toBe(true);

    const [received] = await Promise.all([readAll(peer), ...writes, ...closes]);
    expectBytes(received.subarray(0, -4), flood());
    expect(String(received.subarray(-4))).toBe('tail');
  });

  test('close fails with ETIMEDOUT when the writes do not get out', async () => {
    const { socket } = await open({ closeTimeoutMs: 20 });
    const writing = failure(socket.write(flood()));
    expect(await failure(socket.close())).toMatchObject({ code: 'ETIMEDOUT' });
    expect(await writing).toBeInstanceOf(SocketError);
    expect(socket.closed).toBe(true);
    await expect(socket.close()).resolves.toBeUndefined();
  });

  test.each([
    ['a little', 10],
    ['more than the read-ahead', 512 * KiB],
  ])('closing over unread input (%s) still delivers what we wrote', async (_name, unread) => {
    const { socket, peer } = await open();
    const input = peer.write(pattern(unread));
    await socket.waitReadable();
    const data = pattern(MiB);
    const closing = Promise.all([socket.write(data), socket.close()]);
    // A peer that reads late leaves our bytes in the kernel, where a reset would drop them.
    await turns(20);
    expectBytes(await readAll(peer), data);
    await input;
    await Promise.all([peer.close(), closing]);
  });

  test('closing over input that is still in the kernel delivers what we wrote', async () => {
    const { socket, peer } = await open();
    const data = pattern(MiB);
    const closing = Promise.all([peer.write('unread'), socket.write(data), socket.close()]);
    await turns(20);
    expectBytes(await readAll(peer), data);
    await Promise.all([peer.close(), closing]);
  });

  test('terminate is immediate and rejects pending writes', async () => {
    const { socket, peer } = await open();
    const pending = expectAllClosed([socket.write(flood()), socket.write('x'), socket.shutdownWrite()]);
    await peer.waitReadable();
    socket.terminate();
    expect(socket.closed).toBe(true);
    await pending;
  });

  test('terminate cuts short a close that waits', async () => {
    const { socket } = await open();
    const writing = failure(socket.write(flood()));
    const closing = failure(socket.close());
    socket.terminate();
    expect(await writing).toMatchObject(CLOSED);
    expect(await closing).not.toMatchObject({ code: 'ETIMEDOUT' });
  });

  test('close settles when the peer goes away during it', async () => {
    const { socket, peer } = await open();
    const writing = failure(socket.write(flood()));
    const closing = failure(socket.close());
    await peer.waitReadable();
    peer.terminate();
    expect(await writing).toBeInstanceOf(SocketError);
    expect(await closing).not.toMatchObject({ code: 'ETIMEDOUT' });
  });
});

// It takes the whole 2 s, so it runs on one protocol.
test('close stops lingering over unread input when the peer never closes', async () => {
  const { client, accepted } = await connectedEnds(tcpV4);
  await deliver(accepted, client, 'unread');
  await client.write('sent');
  const closing = client.close();
  expect(await readText(accepted)).toBe('sent');
  await expect(closing).resolves.toBeUndefined();
});
