import { expect, it } from 'vitest';
import { numbered, pattern } from '../../support/bytes.ts';
import type { DatagramRow } from '../../support/datagram-pairs.ts';
import { CLOSED, failure } from '../../support/failures.ts';
import { eventually, isPending } from '../../support/waiting.ts';
import { openLink } from './link.ts';

export function bounds(row: DatagramRow): void {
  it('drops nothing that is read in time', async () => {
    const { receiver, expectIdle } = await openLink(row);
    await expectIdle();
    expect(receiver.dropped).toBe(0);
  });

  if (row.overflow === 'pushes back') pushingBack(row);
  if (row.overflow === 'drops') dropping(row);
  if (row.queueLimits) queueLimits(row);
}

function dropping(row: DatagramRow): void {
  it('a receiver that never reads drops, and counts it', async () => {
    const { receiver, send, unwrap } = await openLink(row);
    const payload = pattern(Math.min(row.maxSize, 30_000), 1);
    for (let sent = 0; sent < 50_000 && receiver.dropped === 0; sent++) {
      await send(payload);
      await new Promise(setImmediate);
    }
    expect(receiver.dropped).toBeGreaterThan(0);
    expect(unwrap(await receiver.read()).equals(payload)).toBe(true);
  });
}

function queueLimits(row: DatagramRow): void {
  it('maxQueuedDatagrams drops the newest, and readMany takes all that is left', async () => {
    const { receiver, sendMany, text, expectIdle } = await openLink(row, { maxQueuedDatagrams: 4 });
    await sendMany(numbered(10));
    await eventually(() => expect(receiver.dropped).toBe(6));
    expect((await receiver.readMany()).map(text)).toEqual(numbered(4));
    await expectIdle();
    expect(receiver.dropped).toBe(6);
  });

  it('maxQueuedBytes drops the newest, and reading makes room again', async () => {
    const { receiver, sendMany, text } = await openLink(row, { maxQueuedBytes: 2500 });
    const payloads = [...'abcde'].map((letter) => letter.repeat(1000));
    for (const dropped of [3, 6]) {
      await sendMany(payloads);
      await eventually(() => expect(receiver.dropped).toBe(dropped));
      expect((await receiver.readMany()).map(text)).toEqual(payloads.slice(0, 2));
    }
  });

  it('datagrams for reads that wait do not count against the limit', async () => {
    const { receiver, receive, sendMany } = await openLink(row, { maxQueuedDatagrams: 1 });
    const reads = Promise.all(numbered(8).map(receive));
    await sendMany(numbered(8));
    expect(await reads).toEqual(numbered(8));
    expect(receiver.dropped).toBe(0);
  });

  if (row.empty) {
    it('empty datagrams count against the limit', async () => {
      const { receiver, sendMany } = await openLink(row, { maxQueuedDatagrams: 2 });
      await sendMany(['', '', '', '', '']);
      await eventually(() => expect(receiver.dropped).toBe(3));
      expect(await receiver.readMany()).toHaveLength(2);
    });
  }
}

function pushingBack(row: DatagramRow): void {
  const payload = pattern(Math.min(row.maxSize, 30_000), 1);

  /** Writes until a write waits. */
  async function openStalled(options?) {
    const link = await openLink(row, options);
    for (let sent = 1; sent <= 50_000; sent++) {
      const write = link.send(payload);
      if (await isPending(write)) return { ...link, write, sent };
      await write;
      // The receiver reads ahead first, or the stall would pass by itself.
      await new Promise(setImmediate);
    }
    return expect.unreachable('the sender was never slowed');
  }

  it('slows the sender, and loses nothing', async () => {
    const { sender, receiver, write, sent, unwrap, expectIdle } = await openStalled();
    expect(sender.writable()).toBe(false);
    for (let i = 0; i < sent; i++) expect(unwrap(await receiver.read()).equals(payload)).toBe(true);
    await Promise.all([write, sender.waitWritable()]);
    await expectIdle();
    expect(receiver.dropped).toBe(0);
  });

  it('a waiting write can be cancelled, and is not sent', async () => {
    const { send, write, sent, receiveMany, expectIdle } = await openStalled();
    const controller = new AbortController();
    const cancelled = failure(send('cancelled', { signal: controller.signal }));
    controller.abort('stop');
    expect(await cancelled).toBe('stop');
    await Promise.all([receiveMany(sent), write]);
    await expectIdle();
  });

  it('close gives up on waiting writes after closeTimeoutMs', async () => {
    const { sender, write } = await openStalled({ closeTimeoutMs: 20 });
    const abandoned = failure(write);
    await expect(sender.close()).rejects.toMatchObject({ code: 'ETIMEDOUT' });
    expect((await abandoned).code).toBeOneOf([CLOSED.code, 'ETIMEDOUT']);
  });
}
