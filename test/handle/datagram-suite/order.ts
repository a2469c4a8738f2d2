import { expect, it } from 'vitest';
import { numbered } from '../../support/bytes.ts';
import type { DatagramRow } from '../../support/datagram-pairs.ts';
import { eventually } from '../../support/waiting.ts';
import { openLink } from './link.ts';

export function order(row: DatagramRow): void {
  it('serves concurrent reads of every kind in call order', async () => {
    const { receiver, sendMany, text } = await openLink(row);
    const kinds = [
      () => receiver.read(),
      (buffer = Buffer.alloc(256)) => receiver.readInto(buffer).then((count) => buffer.subarray(0, count)),
      ...(row.connected ? [] : [() => receiver.readFrom().then(({ data }) => data)]),
    ];
    const reads = numbered(30).map((_, index) => kinds[index % kinds.length]());
    await sendMany(numbered(30));
    expect((await Promise.all(reads)).map(text)).toEqual(numbered(30));
  });

  it('a read made as another settles does not overtake one that waits', async () => {
    const { receiver, sendMany, text } = await openLink(row);
    const third = receiver.read().then(() => receiver.read());
    const second = receiver.read();
    await sendMany(['first', 'second', 'third']);
    expect([text(await second), text(await third)]).toEqual(['second', 'third']);
  });

  it('wakes every waitReadable, and still serves the read behind them', async () => {
    const { receiver, receive, send } = await openLink(row);
    const all = Promise.all([receiver.waitReadable(), receiver.waitReadable(), receive()]);
    await send('only');
    expect((await all)[2]).toBe('only');
  });

  it('sends concurrent writes and batches in call order', async () => {
    const { receiveMany, send, sendMany } = await openLink(row);
    const payloads = numbered(60);
    const writes: unknown[] = [];
    for (let i = 0; i < 60; i += 6) writes.push(send(payloads[i]), sendMany(payloads.slice(i + 1, i + 6)));
    const [received] = await Promise.all([receiveMany(60), ...writes]);
    expect(received).toEqual(payloads);
  });
}

export function fairness(row: DatagramRow): void {
  /** Whether a timer fires during a loop of these operations. The bound only stops a starving loop. */
  async function letsTimersRun(operation: () => Promise<unknown>) {
    let fired = false;
    setTimeout(() => {
      fired = true;
    });
    for (let i = 0; i < 200_000 && !fired; i++) await operation();
    return fired;
  }

  it('a loop of waitReadable lets timers run', async () => {
    const { receiver, queue } = await openLink(row);
    await queue('stays');
    expect(await letsTimersRun(() => receiver.waitReadable())).toBe(true);
  });

  it('a loop of waitWritable lets timers run', async () => {
    const { sender } = await openLink(row);
    expect(await letsTimersRun(() => sender.waitWritable())).toBe(true);
  });

  it('a loop of writes lets timers run', async () => {
    const { receiver, send } = await openLink(row);
    const draining = (async () => {
      for await (const _ of receiver);
    })();
    expect(await letsTimersRun(() => send('flood'))).toBe(true);
    await receiver.close();
    await draining;
  });

  it('a loop of writes lets a receiver in the same process keep up', async () => {
    const { receiver, send } = await openLink(row);
    // Several times what the kernel holds for a receiver that is starved.
    const count = 1500;
    let received = 0;
    const draining = (async () => {
      for await (const _ of receiver) received++;
    })();
    for (let i = 0; i < count; i++) await send('flood');
    // What a starved receiver missed never comes. Frames over TCP may only be waiting for its timers.
    await eventually(() => expect(received).toBeGreaterThan(count / 2));
    await receiver.close();
    await draining;
  });
}
