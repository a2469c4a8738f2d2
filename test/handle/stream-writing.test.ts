import { describe, expect, test } from 'vitest';
import { expectBytes, flood, KiB, MiB, pattern } from '../support/bytes.ts';
import { failure } from '../support/failures.ts';
import { readAll, readText } from '../support/reading.ts';
import { describeEach, streamPairs } from '../support/stream-pairs.ts';
import { isPending, turns } from '../support/waiting.ts';

describeEach(streamPairs, ({ open }) => {
  describe('write', () => {
    test('takes UTF-8 text, a Buffer or a view', async () => {
      const { socket, peer } = await open();
      await socket.write('é→😀');
      await socket.write(Buffer.from('buffer'));
      await socket.write(new TextEncoder().encode('..view..').subarray(2, 6));
      await socket.shutdownWrite();
      expect(await readText(peer)).toBe('é→😀bufferview');
    });

    test('of nothing is not an end', async () => {
      const { socket, peer } = await open();
      const reading = peer.read();
      await Promise.all([socket.write(''), socket.write(new Uint8Array(0)), socket.writeMany([])]);
      await socket.writeMany(['', '']);
      await socket.write('x');
      expect(String(await reading)).toBe('x');
    });

    test('sends all of a long text, counted in bytes', async () => {
      const { socket, peer } = await open();
      const text = 'a→😀'.repeat(100 * KiB);
      const [received] = await Promise.all([readAll(peer), socket.write(text), socket.shutdownWrite()]);
      expectBytes(received, Buffer.from(text));
    });

    test('frees the buffer once it has resolved', async () => {
      const { socket, peer } = await open();
      const reading = readAll(peer);
      const buffer = Buffer.alloc(512 * KiB);
      const expected = [];
      for (const size of [1, 100, 512 * KiB, 3, 512 * KiB]) {
        expected.push(Buffer.alloc(size, expected.length + 1));
        await socket.write(buffer.fill(expected.length).subarray(0, size));
      }
      buffer.fill(0);
      await socket.shutdownWrite();
      expectBytes(await reading, Buffer.concat(expected));
    });

    test('keeps concurrent calls whole and in order', async () => {
      const { socket, peer } = await open();
      const parts = [1, MiB, 0, 7, 70 * KiB, 2, 3, MiB, 5].map((size, i) => pattern(size, i));
      const writes = parts.map((part, i) =>
        i % 3 === 1 ? socket.writeMany([part.subarray(0, 2), part.subarray(2)]) : socket.write(part),
      );
      const [received] = await Promise.all([readAll(peer), ...writes, socket.shutdownWrite()]);
      expectBytes(received, Buffer.concat(parts));
    });

    test('writeMany takes more pieces than one system call does', async () => {
      const { socket, peer } = await open();
      const pieces = Array.from({ length: 3000 }, (_, i) => (i % 2 ? `é${i}` : Buffer.from(`${i},`)));
      const [received] = await Promise.all([
        readText(peer),
        socket.writeMany(pieces),
        socket.shutdownWrite(),
      ]);
      expect(received).toBe(pieces.join(''));
    });
  });

  describe('bounds', () => {
    test('a peer that does not read holds a write back, and then gets all of it', async () => {
      const { socket, peer } = await open();
      expect(socket.writable()).toBe(true);
      await socket.waitWritable();

      const writing = socket.write(flood());
      await peer.waitReadable();
      await turns(100);
      const writable = socket.waitWritable();
      expect(await isPending(Promise.race([writing, writable]))).toBe(true);
      expect(socket.writable()).toBe(false);
      expect(peer.available()).toBeLessThanOrEqual(256 * KiB);

      expectBytes(await peer.readExactly(flood().length), flood());
      await Promise.all([writing, writable]);
      expect(socket.writable()).toBe(true);
    });
  });

  describe('half-close', () => {
    test('the end of the peer leaves our side writable', async () => {
      const { socket, peer } = await open();
      await peer.write('request');
      await peer.shutdownWrite();
      expect(await readText(socket)).toBe('request');
      await turns();
      expect(socket.closed).toBe(false);
      await socket.write('reply');
      await socket.close();
      expect(await readText(peer)).toBe('reply');
    });

    test('a write after shutdownWrite is EPIPE, and reading goes on', async () => {
      const { socket, peer } = await open();
      const ending = socket.shutdownWrite();
      expect(await failure(socket.write('early'))).toMatchObject({ code: 'EPIPE' });
      await ending;
      expect(await failure(socket.writeMany(['late']))).toMatchObject({ code: 'EPIPE' });
      await peer.write('x');
      expect(await readText(socket, 1)).toBe('x');
      expect(await peer.read()).toBeNull();
    });

    test('shutdownWrite can be repeated', async () => {
      const { socket, peer } = await open();
      await Promise.all([socket.shutdownWrite(), socket.shutdownWrite()]);
      await socket.shutdownWrite();
      expect(await peer.read()).toBeNull();
    });

    test('unread bytes outlast the end of both directions', async () => {
      const { socket, peer } = await open();
      await socket.shutdownWrite();
      expect(await peer.read()).toBeNull();
      await peer.write('last');
      await peer.close();
      await socket.waitReadable();
      await turns();
      expect(await readText(socket)).toBe('last');
      expect(socket.closed).toBe(false);
    });
  });
});
