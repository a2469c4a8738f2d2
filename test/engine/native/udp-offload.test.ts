import fc from 'fast-check';
import { UDPv4ClientSocketHandle } from 'polysock';
import { expect, it } from 'vitest';
import { EAGAIN, requireBinding } from '../../../dist/engine/binding/binding.js';
import { describeWithBinding } from '../../support/binding.ts';
import { open } from '../../support/cleanup.ts';
import { oneWayUdp, plainPeer } from '../../support/datagram-pairs.ts';

const bind = '127.0.0.1:0';
const SOL_SOCKET = 1;
const SO_NO_CHECK = 11;

const numbered = (sizes: number[]) => sizes.map((size, index) => Buffer.alloc(size, index));

async function readAll(receiver, count: number) {
  const received = [];
  while (received.length < count) received.push(...(await receiver.readMany()));
  return received;
}

const pair = (engine = 'native') => oneWayUdp({ engine }, { engine: 'native' });

describeWithBinding('runs of equal datagrams', () => {
  it.each(['native', 'node'])(
    'keep their boundaries and order at a receiver on the %s engine',
    async (engine) => {
      const { sender, receiver } = await pair(engine);
      const run = fc.tuple(fc.constantFrom(0, 1, 63, 64, 65, 700), fc.integer({ min: 1, max: 20 }));
      const property = fc.asyncProperty(fc.array(run, { minLength: 1, maxLength: 4 }), async (runs) => {
        const sent = numbered(runs.flatMap(([size, count]) => Array(count).fill(size)));
        await sender.writeMany(sent);
        expect(await readAll(receiver, sent.length)).toEqual(sent);
      });
      await fc.assert(property, { seed: 5, numRuns: 60 });
    },
  );

  it.each([
    ['more than one message can hold', Array(150).fill(8)],
    ['more bytes than one packet can hold', Array(4).fill(20_000)],
    ['larger than a shared allocation', [5000, 5000, 5000, 17]],
  ])('arrive whole when they are %s', async (_, sizes) => {
    const { sender, receiver } = await pair();
    await sender.writeMany(numbered(sizes));
    expect(await readAll(receiver, sizes.length)).toEqual(numbered(sizes));
  });

  it('are not joined across destinations', async () => {
    const sender = await open(UDPv4ClientSocketHandle, { bind, engine: 'native' });
    const peers = [await plainPeer(), await plainPeer()];
    await sender.writeManyTo(
      ['a1', 'a2', 'b1', 'b2', 'a3'].map((data) => ({ data, to: peers[data[0] === 'a' ? 0 : 1].address })),
    );
    for (const text of ['a1', 'a2', 'a3']) expect((await peers[0].receive()).text).toBe(text);
    for (const text of ['b1', 'b2']) expect((await peers[1].receive()).text).toBe(text);
  });

  it('go out one by one where the kernel refuses to segment', async () => {
    const { sender, receiver } = await pair();
    // Without checksums it cannot.
    sender.protocol.setOption(SOL_SOCKET, SO_NO_CHECK, 1);
    const sent = numbered(Array(40).fill(100));
    await sender.writeMany(sent);
    expect(await readAll(receiver, sent.length)).toEqual(sent);
  });

  it('stop at a datagram that fails after them', async () => {
    const { sender, receiver } = await pair();
    const failing = sender.writeMany(numbered([10, 10, 10, 70_000, 10]));
    await expect(failing).rejects.toMatchObject({ code: 'EMSGSIZE', written: 3 });
    await sender.write('last');
    expect(await readAll(receiver, 4)).toEqual([...numbered([10, 10, 10]), Buffer.from('last')]);
  });

  it('stay apart for another reader of the descriptor', async () => {
    const { sender, receiver } = await pair();
    const { fd } = receiver.protocol;
    await sender.writeMany(numbered([10, 10, 10]));
    // Without a turn of the event loop, in which the handle would read first.
    let length = EAGAIN;
    for (let tries = 0; length === EAGAIN && tries < 1e6; tries++)
      length = requireBinding('test').read(fd, Buffer.alloc(1000));
    expect(length).toBe(10);
  });

  it('each have their info', async () => {
    const { sender, receiver } = await pair();
    receiver.protocol.receiveInfo = true;
    await sender.writeMany(numbered([9, 9, 9, 4]));
    const received = await readAll(receiver, 4);
    expect(received).toEqual(numbered([9, 9, 9, 4]));
    expect(received.map((data) => receiver.protocol.infoOf(data)?.interface)).toEqual(Array(4).fill('lo'));
  });

  it('pin no more than a pooled buffer when one is kept, and stay as they were', async () => {
    const { sender, receiver } = await pair();
    const sent = numbered(Array(64).fill(1000));
    await sender.writeMany(sent);
    const kept = await readAll(receiver, 64);
    await sender.writeMany(sent.toReversed());
    await readAll(receiver, 64);
    expect(kept).toEqual(sent);
    expect(Math.max(...kept.map(({ buffer }) => buffer.byteLength))).toBeLessThanOrEqual(
      Math.max(Buffer.poolSize + 64, 8192),
    );
  });
});
