import { SocketError } from 'polysock';
import { expect, it } from 'vitest';
import { numbered } from '../../support/bytes.ts';
import type { DatagramRow } from '../../support/datagram-pairs.ts';
import { openDescriptors } from '../../support/descriptors.ts';
import { CLOSED, failure } from '../../support/failures.ts';
import { eventually } from '../../support/waiting.ts';
import { openLink, waitingReads } from './link.ts';

export function closing(row: DatagramRow): void {
  for (const how of ['close', 'terminate']) {
    it(`${how} rejects pending reads`, async () => {
      const { receiver } = await openLink(row);
      const pending = waitingReads(row).map(([, read]) => failure(read(receiver)));
      await receiver[how]();
      expect(receiver.closed).toBe(true);
      for (const error of await Promise.all(pending)) {
        expect(error).toBeInstanceOf(SocketError);
        expect(error).toMatchObject(CLOSED);
      }
    });

    it(`${how} rejects later operations, even with input queued`, async () => {
      const { sender, receiver, queue, send, sendMany } = await openLink(row);
      await queue('unread');
      await receiver[how]();
      await sender[how]();
      for (const [name, read] of waitingReads(row))
        expect(await failure(read(receiver)), name).toMatchObject(CLOSED);
      expect(() => receiver.tryRead()).toThrow(expect.objectContaining(CLOSED));
      await expect(send('late')).rejects.toMatchObject(CLOSED);
      await expect(sendMany(['late'])).rejects.toMatchObject(CLOSED);
      await expect(sender.waitWritable()).rejects.toMatchObject(CLOSED);
    });

    it(`${how} simply ends a for await`, async () => {
      const { receiver } = await openLink(row);
      const collect = async (source) => {
        const items: unknown[] = [];
        for await (const item of source) items.push(item);
        return items;
      };
      const loops = () =>
        Promise.all([collect(receiver), row.connected ? [] : collect(receiver.datagrams())]);
      const pending = loops();
      await receiver[how]();
      expect(await pending).toEqual([[], []]);
      expect(await loops()).toEqual([[], []]);
    });

    if (row.descriptors) {
      it(`${how} frees the descriptor`, async () => {
        const { sender, receiver, expectIdle } = await openLink(row);
        await expectIdle();
        const before = openDescriptors();
        await Promise.all([sender[how](), receiver[how]()]);
        await eventually(() => expect(openDescriptors()).toBeLessThanOrEqual(before - 2));
      });
    }
  }

  it('closing again is harmless, in any order', async () => {
    const { sender, receiver } = await openLink(row);
    expect(receiver.closed).toBe(false);
    await Promise.all([receiver.close(), receiver.close()]);
    receiver.terminate();
    await receiver.close();

    sender.terminate();
    expect(sender.closed).toBe(true);
    sender.terminate();
    await sender.close();
  });

  it('close sends pending writes first, and refuses new ones', async () => {
    const { sender, receiveMany, send, sendMany } = await openLink(row);
    const payloads = numbered(60);
    const writes = [...payloads.slice(0, 30).map((payload) => send(payload)), sendMany(payloads.slice(30))];
    const closed = sender.close();
    const [late, received] = await Promise.all([failure(send('late')), receiveMany(60), closed, ...writes]);
    expect(late).toMatchObject(CLOSED);
    expect(received).toEqual(payloads);
  });

  it('terminate settles every pending write', async () => {
    const { sender, send } = await openLink(row);
    const writes = numbered(30).map((payload) => send(payload));
    sender.terminate();
    const outcomes = (await Promise.allSettled(writes)).map((result) =>
      result.status === 'fulfilled' ? 'sent' : result.reason.code,
    );
    expect(outcomes.join(' ')).toMatch(/^(sent ?)*(ERR_SOCKET_CLOSED ?)*$/);
  });

  it('can be closed from inside a for await, with more on its way', async () => {
    const { receiver, sendMany, text } = await openLink(row);
    await sendMany(numbered(5));
    const seen: string[] = [];
    for await (const datagram of receiver) {
      seen.push(text(datagram));
      await receiver.close();
    }
    expect(seen).toEqual(numbered(1));
  });
}

export function ending(row: DatagramRow): void {
  it('gives what was sent, then null for good', async () => {
    const { sender, receiver, receiveMany, sendMany } = await openLink(row);
    await sendMany(['one', 'two']);
    await sender.close();
    expect(await receiveMany(2)).toEqual(['one', 'two']);
    expect(await receiver.read()).toBeNull();
    expect(await receiver.readInto(Buffer.alloc(8))).toBeNull();
    expect(receiver.tryRead()).toBeNull();
    expect(receiver.closed).toBe(false);
  });

  it('ends a waiting for await', async () => {
    const { sender, receiver } = await openLink(row);
    const next = receiver[Symbol.asyncIterator]().next();
    await sender.close();
    expect(await next).toMatchObject({ done: true });
  });
}
