import { getEventListeners } from 'node:events';
import { expect, test } from 'vitest';
import { expectBytes, flood } from '../support/bytes.ts';
import { CLOSED, failure } from '../support/failures.ts';
import { readAll, readText } from '../support/reading.ts';
import { describeEach, streamPairs } from '../support/stream-pairs.ts';
import { deliver, feed } from '../support/streams.ts';
import { turns } from '../support/waiting.ts';

const reason = new Error('cancelled by the test');

const reads = Object.entries({
  read: (socket, signal) => socket.read({ signal }),
  readInto: (socket, signal) => socket.readInto(Buffer.alloc(8), { signal }),
  readExactly: (socket, signal) => socket.readExactly(2, { signal }),
  readUntil: (socket, signal) => socket.readUntil('\n', { signal }),
  waitReadable: (socket, signal) => socket.waitReadable({ signal }),
});

describeEach(streamPairs, ({ open }) => {
  test.each(reads)('a cancelled %s rejects with the reason and takes nothing', async (_name, start) => {
    const { socket, peer } = await open();
    const controller = new AbortController();
    const waiting = failure(start(socket, controller.signal));
    controller.abort(reason);
    expect(await waiting).toBe(reason);

    await deliver(peer, socket, 'a\n');
    expect(await failure(start(socket, controller.signal))).toBe(reason);
    expect(await readText(socket, 2)).toBe('a\n');
  });

  test('cancelling a partly served read passes its bytes to the next', async () => {
    const { socket, peer } = await open();
    const controller = new AbortController();
    const first = failure(socket.readExactly(10, { signal: controller.signal }));
    const second = socket.readExactly(3);
    await feed(peer, 'abc');
    controller.abort(reason);
    expect(await first).toBe(reason);
    expect(String(await second)).toBe('abc');
  });

  test('cancelling a read in mid-queue keeps the order of the others', async () => {
    const { socket, peer } = await open();
    const controller = new AbortController();
    const all = Promise.all([
      readText(socket, 1),
      failure(socket.read({ signal: controller.signal })),
      readText(socket, 1),
    ]);
    controller.abort('any value');
    await peer.write('ab');
    expect(await all).toEqual(['a', 'any value', 'b']);
  });

  test('reads that share a signal are all cancelled, though bytes wait for the second', async () => {
    const { socket, peer } = await open();
    const controller = new AbortController();
    const { signal } = controller;
    const both = Promise.all([failure(socket.readExactly(9, { signal })), failure(socket.read({ signal }))]);
    await feed(peer, 'abc');
    controller.abort(reason);
    expect(await both).toEqual([reason, reason]);
    expect(await readText(socket, 3)).toBe('abc');
  });

  test('cancelling just as data arrives loses nothing', async () => {
    const { socket, peer } = await open();
    for (let round = 0; round < 40; round++) {
      const controller = new AbortController();
      const reading = socket.read({ signal: controller.signal }).catch((error) => {
        expect(error).toBe(reason);
        return socket.read();
      });
      const writing = peer.write(Uint8Array.of(round));
      await turns(round % 4);
      controller.abort(reason);
      expect([...(await reading)]).toEqual([round]);
      await writing;
    }
  });

  test('a write with an aborted signal sends nothing', async () => {
    const { socket, peer } = await open();
    const signal = AbortSignal.abort(reason);
    expect(await failure(socket.write('no', { signal }))).toBe(reason);
    expect(await failure(socket.writeMany(['no'], { signal }))).toBe(reason);
    await socket.write('yes');
    await socket.shutdownWrite();
    expect(await readText(peer)).toBe('yes');
  });

  test('what is queued behind a write cancels cleanly', async () => {
    const { socket, peer } = await open();
    const controller = new AbortController();
    const { signal } = controller;
    const first = socket.write(flood());
    const cancelled = [socket.write('no', { signal }), socket.waitWritable({ signal })].map(failure);
    const last = socket.write('yes');
    controller.abort(reason);
    expect(await Promise.all(cancelled)).toEqual([reason, reason]);

    const [received] = await Promise.all([readAll(peer), first, last, socket.shutdownWrite()]);
    expect(received.length).toBe(flood().length + 3);
    expect(String(received.subarray(-3))).toBe('yes');
  });

  test('cancelling a write that has started terminates the socket', async () => {
    const { socket, peer } = await open();
    const controller = new AbortController();
    const started = failure(socket.write(flood(), { signal: controller.signal }));
    const others = [socket.write('never'), socket.read()].map(failure);
    await peer.waitReadable();
    controller.abort(reason);
    expect(await started).toBe(reason);
    expect(socket.closed).toBe(true);
    expect(await Promise.all(others)).toMatchObject([CLOSED, CLOSED]);
  });

  test('a signal is let go once its operations have settled', async () => {
    const { socket, peer } = await open();
    const controller = new AbortController();
    const { signal } = controller;
    const data = flood().subarray(0, 300_000);
    const [received] = await Promise.all([
      socket.readExactly(data.length, { signal }),
      peer.write(data, { signal }),
    ]);
    expectBytes(received, data);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
    controller.abort(reason);
    expect([socket.closed, peer.closed]).toEqual([false, false]);
  });

  test('a signal is let go when the socket closes', async () => {
    const { socket } = await open();
    const { signal } = new AbortController();
    const pending = [socket.read({ signal }), socket.write(flood(), { signal })].map(failure);
    socket.terminate();
    await Promise.all(pending);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });
});
