import { SocketError } from 'polysock';
import { describe, expect, test } from 'vitest';
import { expectBytes, KiB, MiB, pattern } from '../support/bytes.ts';
import { failure } from '../support/failures.ts';
import { readAll, readText } from '../support/reading.ts';
import { describeEach, streamPairs } from '../support/stream-pairs.ts';
import { deliver, feed } from '../support/streams.ts';
import { isPending, until } from '../support/waiting.ts';

describeEach(streamPairs, ({ open }) => {
  describe('read', () => {
    test('waits for data and gives a Buffer', async () => {
      const { socket, peer } = await open();
      const reading = socket.read();
      expect(await isPending(reading)).toBe(true);
      await peer.write('x');
      expect(await reading).toStrictEqual(Buffer.from('x'));
    });

    test('gives at most `limit` bytes and keeps the rest', async () => {
      const { socket, peer } = await open();
      await deliver(peer, socket, 'abcdef');
      expect(String(await socket.read({ limit: 4 }))).toBe('abcd');
      expect(String(await socket.read({ limit: 100 }))).toBe('ef');
    });

    test('gives null at the end, every time', async () => {
      const { socket, peer } = await open();
      const waiting = [socket.read(), socket.read()];
      await peer.shutdownWrite();
      expect(await Promise.all(waiting)).toEqual([null, null]);
      expect(await socket.read()).toBeNull();
      expect(await socket.readInto(Buffer.alloc(1))).toBeNull();
      expect(await socket.readExactly(1)).toBeNull();
      expect(await socket.readUntil('\n')).toBeNull();
      expect(socket.tryRead()).toBeNull();
    });

    test('gives buffers that later traffic on any socket leaves alone', async () => {
      const { socket, peer } = await open();
      await peer.write('one\ntwo3');
      const kept = [await socket.readUntil('\n'), await socket.readExactly(3), await socket.read()];
      const data = pattern(MiB);
      const [here, there] = await Promise.all([
        readAll(socket),
        readAll(peer),
        ...[socket, peer].map((end) => end.write(data).then(() => end.shutdownWrite())),
      ]);
      expect(kept.map(String)).toEqual(['one\n', 'two', '3']);
      expectBytes(here, data);
      expectBytes(there, data);
    });

    test('is not disturbed by changes to a buffer that it gave', async () => {
      const { socket, peer } = await open();
      await deliver(peer, socket, 'abcdef');
      (await socket.read({ limit: 3 })).fill(0);
      expect(await readText(socket, 3)).toBe('def');
    });
  });

  describe('without waiting', () => {
    test('tryRead gives undefined where read would wait', async () => {
      const { socket, peer } = await open();
      expect(socket.tryRead()).toBeUndefined();
      await deliver(peer, socket, 'abc');
      expect(String(socket.tryRead({ limit: 2 }))).toBe('ab');
      expect(String(socket.tryRead())).toBe('c');
      expect(socket.tryRead()).toBeUndefined();
    });

    test('readable and available follow the data, and waitReadable takes none', async () => {
      const { socket, peer } = await open();
      expect([socket.readable(), socket.available()]).toEqual([false, 0]);
      const waiting = socket.waitReadable();
      expect(await isPending(waiting)).toBe(true);
      await peer.write('x');
      await waiting;
      await socket.waitReadable();
      expect([socket.readable(), socket.available()]).toEqual([true, 1]);
      await socket.read();
      expect([socket.readable(), socket.available()]).toEqual([false, 0]);
    });

    test('the end counts as readable', async () => {
      const { socket, peer } = await open();
      await Promise.all([socket.waitReadable(), peer.shutdownWrite()]);
      expect([socket.readable(), socket.available(), socket.eof()]).toEqual([true, 0, true]);
    });

    test('eof is false until the last byte is taken', async () => {
      const { socket, peer } = await open();
      expect(socket.eof()).toBe(false);
      await deliver(peer, socket, 'ab');
      await peer.shutdownWrite();
      await failure(socket.readExactly(3));
      expect(socket.eof()).toBe(false);
      await socket.readExactly(2);
      expect(socket.eof()).toBe(true);
    });

    test.each(['close', 'terminate'])('eof stays false when %s cuts a loop short', async (ending) => {
      const { socket, peer } = await open();
      await deliver(peer, socket, 'ab');
      await peer.shutdownWrite();
      await failure(socket.readExactly(3));
      await socket[ending]();
      for await (const _ of socket) expect.unreachable();
      expect(socket.eof()).toBe(false);
    });

    test('eof stays false when a loop that waits is terminated', async () => {
      const { socket } = await open();
      const next = socket[Symbol.asyncIterator]().next();
      socket.terminate();
      expect([(await next).done, socket.eof()]).toEqual([true, false]);
    });

    test('tryRead does not overtake a read that waits', async () => {
      const { socket, peer } = await open();
      const waiting = socket.readExactly(4);
      await feed(peer, 'ab');
      expect(socket.tryRead()).toBeUndefined();
      await peer.write('cd');
      expect(String(await waiting)).toBe('abcd');
    });
  });

  describe('readInto', () => {
    test('fills only the view that it is given', async () => {
      const { socket, peer } = await open();
      await deliver(peer, socket, Uint8Array.of(1, 2, 3, 4));
      const whole = new Uint8Array(7);
      expect(await socket.readInto(whole.subarray(2, 5))).toBe(3);
      expect([...whole]).toEqual([0, 0, 1, 2, 3, 0, 0]);
      expect(await socket.readInto(whole)).toBe(1);
      expect([...whole]).toEqual([4, 0, 1, 2, 3, 0, 0]);
    });
  });

  describe('readExactly', () => {
    test('gathers more than the read-ahead', async () => {
      const { socket, peer } = await open();
      const data = pattern(2 * MiB + 1);
      const [received] = await Promise.all([socket.readExactly(data.length), peer.write(data)]);
      expectBytes(received, data);
    });

    test('of nothing does not wait', async () => {
      const { socket } = await open();
      expect(await socket.readExactly(0)).toHaveLength(0);
    });
  });

  describe('readUntil', () => {
    test('finds a delimiter that arrives in pieces, and includes it', async () => {
      const { socket, peer } = await open();
      const line = socket.readUntil('\r\n');
      await feed(peer, 'a\rb\r');
      await peer.write('\nrest');
      expect(String(await line)).toBe('a\rb\r\n');
      expect(await readText(socket, 4)).toBe('rest');
    });

    test('takes the delimiter as bytes or as UTF-8', async () => {
      const { socket, peer } = await open();
      await peer.write('a\0b→');
      expect(String(await socket.readUntil(Uint8Array.of(0)))).toBe('a\0');
      expect(String(await socket.readUntil('→'))).toBe('b→');
    });

    test('counts the delimiter towards the limit, and leaves an item that is over it', async () => {
      const { socket, peer } = await open();
      await deliver(peer, socket, 'abcd\n');
      expect(await failure(socket.readUntil('\n', { limit: 4 }))).toMatchObject({ code: 'EMSGSIZE' });
      expect(String(await socket.readUntil('\n', { limit: 5 }))).toBe('abcd\n');
    });

    test('gives up after 1 MiB by default', async () => {
      const { socket, peer } = await open();
      const line = (length) => Buffer.alloc(length, 'a').fill('\n', length - 1);
      const writing = peer.writeMany([line(MiB), line(MiB + KiB)]);
      expectBytes(await socket.readUntil('\n'), line(MiB));
      expect(await failure(socket.readUntil('\n'))).toMatchObject({ code: 'EMSGSIZE' });
      expectBytes(await socket.readUntil('\n', { limit: 2 * MiB }), line(MiB + KiB));
      await writing;
    });
  });

  test.each([
    ['readExactly', 10],
    ['readUntil', '\n'],
  ])('%s throws at an end in mid-item and leaves the bytes', async (member, argument) => {
    const { socket, peer } = await open();
    const reading = failure(socket[member](argument));
    await peer.write('part');
    await peer.shutdownWrite();
    expect(await reading).toBeInstanceOf(SocketError);
    expect(await reading).toMatchObject({ code: 'ERR_UNEXPECTED_EOF' });
    expect(await readText(socket)).toBe('part');
  });

  test('concurrent reads of every kind are served in call order', async () => {
    const { socket, peer } = await open();
    const target = Buffer.alloc(1);
    const reads = [socket.readExactly(4), socket.read({ limit: 1 })];
    await feed(peer, 'ab');
    // These could be served at once from what has arrived.
    reads.push(socket.readInto(target), socket.readUntil('b'), socket.read({ limit: 1 }));
    await peer.write('cdefabg');
    expect((await Promise.all(reads)).map(String)).toEqual(['abcd', 'e', '1', 'ab', 'g']);
    expect(String(target)).toBe('f');
  });

  test('leaving a for await closes nothing and loses nothing', async () => {
    const { socket, peer } = await open();
    await peer.write('a');
    for await (const chunk of socket) {
      expect(String(chunk)).toBe('a');
      await peer.write('b');
      await until(() => socket.readable());
      break;
    }
    expect(socket.closed).toBe(false);
    expect(await readText(socket, 1)).toBe('b');
  });
});
