import { SocketError, TCPClientSocketHandle } from 'polysock';
import { describe, expect, test } from 'vitest';
import { flood } from '../support/bytes.ts';
import { BROKEN, failure, RESET, thrown } from '../support/failures.ts';
import { readAll, readText } from '../support/reading.ts';
import { describeEach, streamPairs } from '../support/stream-pairs.ts';
import { deliver, writeUntilFailure } from '../support/streams.ts';
import { turns } from '../support/waiting.ts';

describeEach(streamPairs, ({ open, can }) => {
  test('writes reject when the peer goes away in the middle of one', async () => {
    const { socket, peer } = await open();
    const writes = [socket.write(flood()), socket.write('queued')].map(failure);
    await peer.waitReadable();
    peer.terminate();
    expect(await Promise.all(writes)).toMatchObject([BROKEN, BROKEN]);
  });

  test('writing to a peer that has closed fails, and goes on failing', async () => {
    const { socket, peer } = await open();
    await peer.close();
    const error = await failure(writeUntilFailure(socket));
    expect(error).toBeInstanceOf(SocketError);
    expect(error).toMatchObject({ ...BROKEN, syscall: expect.any(String) });
    expect(await failure(socket.write('x'))).toMatchObject({ code: error.code });
    await expect(socket.close()).resolves.toBeUndefined();
  });

  test('bytes that were received outlast a failed write', async () => {
    const { socket, peer } = await open();
    await deliver(peer, socket, 'reason');
    peer.terminate();
    expect(await failure(writeUntilFailure(socket))).toMatchObject(BROKEN);
    expect(await readText(socket, 6)).toBe('reason');
  });

  test('a failed write does not lose in silence what the kernel had received', async () => {
    const { socket, peer } = await open();
    await peer.write('reason');
    peer.terminate();
    expect(await failure(writeUntilFailure(socket))).toMatchObject(BROKEN);
    // Node may drop the bytes with the descriptor. Then the read has to say so.
    expect(await socket.read().then(String, (error) => error.code)).toMatch(/^(reason|ECONNRESET|EPIPE)$/);
  });

  if (!can.reset) return;

  describe('a reset', () => {
    test('rejects every pending read', async () => {
      const { socket, peer } = await open();
      const reads = [socket.read(), socket.readExactly(1), readAll(socket)].map(failure);
      peer.terminate();
      expect(await Promise.all(reads)).toMatchObject([RESET, RESET, RESET]);
      expect(await reads[0]).toBeInstanceOf(SocketError);
      expect(await reads[0]).toMatchObject({ syscall: 'read' });
    });

    test('waits for the next operation, and is sticky', async () => {
      const { socket, peer } = await open();
      peer.terminate();
      await turns(10);
      expect(await failure(socket.read())).toMatchObject(RESET);
      expect(await failure(socket.read())).toMatchObject(RESET);
      expect(thrown(() => socket.tryRead())).toMatchObject(RESET);
      expect(await failure(socket.write('x'))).toMatchObject(BROKEN);
      await expect(socket.close()).resolves.toBeUndefined();
    });

    test('in the same poll as data comes after the data, not as a clean end', async () => {
      const { socket, peer } = await open();
      await turns();
      await peer.write('last words');
      peer.terminate();
      expect(await readText(socket, 10)).toBe('last words');
      expect(await failure(socket.read())).toMatchObject(RESET);
    });

    test('in mid-item leaves the bytes readable', async () => {
      const { socket, peer } = await open();
      await deliver(peer, socket, 'part');
      peer.terminate();
      expect(await failure(socket.readExactly(10))).toMatchObject(RESET);
      expect(await readText(socket, 4)).toBe('part');
      expect(await failure(socket.read())).toMatchObject(RESET);
    });

    test('follows a terminate that interrupts a write', async () => {
      const { socket, peer } = await open();
      const writing = failure(peer.write(flood()));
      await socket.waitReadable();
      peer.terminate();
      expect(await failure(readAll(socket))).toMatchObject(RESET);
      await writing;
    });
  });
});

test("an engine's EBADF breaks the stream like any other failure", async () => {
  let writes = 0;
  await using socket = TCPClientSocketHandle.fromEngine({
    start() {},
    close() {},
    write() {
      if (writes++ === 0) throw new SocketError('EBADF', 'part of it left');
      return true;
    },
  });
  expect(await failure(socket.write('first'))).toMatchObject({ code: 'EBADF' });
  expect(await failure(socket.write('after a gap'))).toMatchObject({ code: 'EBADF' });
});
