import { expect, test } from 'vitest';
import { KiB } from '../support/bytes.ts';
import { readAll } from '../support/reading.ts';
import { describeEach, streamPairs } from '../support/stream-pairs.ts';
import { deliver } from '../support/streams.ts';

const ROUNDS = 50_000;

/** Whether the event loop turned during a loop of awaited calls. */
async function yields(operation) {
  let turned = false;
  setImmediate(() => {
    turned = true;
  });
  for (let i = 0; i < ROUNDS && !turned; i++) await operation();
  return turned;
}

describeEach(streamPairs, ({ open }) => {
  test.each([
    ['read', (socket) => socket.read({ limit: 1 })],
    ['readInto', (socket) => socket.readInto(new Uint8Array(1))],
    ['readExactly', (socket) => socket.readExactly(1)],
    ['readUntil', (socket) => socket.readUntil('\n')],
    ['waitReadable', (socket) => socket.waitReadable()],
    ['waitWritable', (socket) => socket.waitWritable()],
    ['empty write', (socket) => socket.write('')],
  ])('a loop of %s lets the event loop turn', async (_name, operation) => {
    const { socket, peer } = await open();
    await deliver(peer, socket, Buffer.alloc(50 * KiB, '\n'));
    expect(await yields(() => operation(socket))).toBe(true);
  });

  test('a loop of reads at the end lets the event loop turn', async () => {
    const { socket, peer } = await open();
    await Promise.all([socket.read(), peer.shutdownWrite()]);
    expect(await yields(() => socket.read())).toBe(true);
  });

  test('a loop of writes lets another socket read', async () => {
    const { socket, peer } = await open();
    let served = false;
    const reading = peer.waitReadable().then(() => {
      served = true;
      return readAll(peer);
    });
    let written = 0;
    for (; written < ROUNDS && !served; written++) await socket.write('x');
    expect(served).toBe(true);
    await socket.shutdownWrite();
    expect(await reading).toHaveLength(written);
  });
});
