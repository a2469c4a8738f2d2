import { getEventListeners } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { numbered } from '../../support/bytes.ts';
import type { DatagramRow } from '../../support/datagram-pairs.ts';
import { failure } from '../../support/failures.ts';
import { openLink, waitingReads } from './link.ts';

const reason = new Error('cancelled by the test');

export function cancelling(row: DatagramRow): void {
  it.for(waitingReads(row))('a waiting %s rejects with the reason, and takes nothing', async ([, read]) => {
    const { receiver, expectIdle } = await openLink(row);
    const controller = new AbortController();
    const pending = failure(read(receiver, { signal: controller.signal }));
    await setImmediate();
    controller.abort(reason);
    expect(await pending).toBe(reason);
    await expectIdle();
  });

  it('a read that is already cancelled leaves what is queued', async () => {
    const { receiver, queue, receive } = await openLink(row);
    await queue('kept');
    for (const [name, read] of waitingReads(row)) {
      expect(await failure(read(receiver, { signal: AbortSignal.abort(reason) })), name).toBe(reason);
    }
    expect(await receive()).toBe('kept');
  });

  it('a write that is already cancelled sends nothing', async () => {
    const { sender, send, sendMany, expectIdle } = await openLink(row);
    const signal = AbortSignal.abort(reason);
    expect(await failure(send('lost', { signal }))).toBe(reason);
    expect(await failure(sendMany(['lost', 'too'], { signal }))).toBe(reason);
    expect(await failure(sender.waitWritable({ signal }))).toBe(reason);
    await expectIdle();
  });

  it('cancelling one read keeps the others in order', async () => {
    const { receiver, receive, sendMany } = await openLink(row);
    const controller = new AbortController();
    const reads = [receive(), failure(receiver.read({ signal: controller.signal })), receive()];
    controller.abort('any value');
    await sendMany(['one', 'two']);
    expect(await Promise.all(reads)).toEqual(['one', 'any value', 'two']);
  });

  it('a cancelled readInto leaves its buffer alone', async () => {
    const { receiver, expectIdle } = await openLink(row);
    const controller = new AbortController();
    const buffer = Buffer.alloc(256);
    const pending = failure(receiver.readInto(buffer, { signal: controller.signal }));
    controller.abort();
    expect(await pending).toBe(controller.signal.reason);
    await expectIdle();
    expect(buffer).toEqual(Buffer.alloc(256));
  });

  it('loses nothing when a read is cancelled just as data arrives', async () => {
    const { receiver, receive, send, text } = await openLink(row);
    const seen: string[] = [];
    for (const [index, payload] of numbered(40).entries()) {
      const controller = new AbortController();
      const read = receiver.read({ signal: controller.signal }).then(text, (error) => {
        expect(error).toBe(reason);
        return receive();
      });
      const sending = send(payload);
      for (let turn = 0; turn < index % 4; turn++) await setImmediate();
      controller.abort(reason);
      seen.push((await Promise.all([read, sending]))[0]);
    }
    expect(seen).toEqual(numbered(40));
  });

  it('leaves no listener on a signal that outlives its operations', async () => {
    const { receiver, send, sendMany } = await openLink(row);
    const { signal } = new AbortController();
    await Promise.all([receiver.read({ signal }), send('one', { signal })]);
    await Promise.all([receiver.readMany({ signal }), sendMany(['two'], { signal })]);
    await Promise.all([expect(receiver.read({ signal })).rejects.toThrow(), receiver.close()]);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  if (!row.connected) {
    it('datagrams() throws the reason', async () => {
      const { receiver, send, text, expectIdle } = await openLink(row);
      const controller = new AbortController();
      const seen: string[] = [];
      const loop = async () => {
        for await (const { data } of receiver.datagrams({ signal: controller.signal })) {
          seen.push(text(data));
          setImmediate().then(() => controller.abort(reason));
        }
      };
      await send('one');
      expect(await failure(loop())).toBe(reason);
      expect(seen).toEqual(['one']);
      await expectIdle();
    });
  }
}
