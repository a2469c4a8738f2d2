import { expect, it } from 'vitest';
import { owned } from '../../support/cleanup.ts';
import type { DatagramRow } from '../../support/datagram-pairs.ts';
import { CLOSED, failure } from '../../support/failures.ts';
import { openLink } from './link.ts';

export function sharing(row: DatagramRow): void {
  it('shared handles read from one queue, in call order', async () => {
    const { receiver, sendMany, text } = await openLink(row);
    const shared = receiver.share();
    expect(shared).not.toBe(receiver);
    const reads = Promise.all([shared.read(), receiver.read(), shared.read()]);
    await sendMany(['one', 'two', 'three']);
    expect((await reads).map(text)).toEqual(['one', 'two', 'three']);
  });

  it('only the last release closes, however often another is released', async () => {
    const { receiver, send, text } = await openLink(row);
    const shared = owned(receiver.share());
    await receiver.release();
    await receiver.release();
    await expect(receiver.read()).rejects.toMatchObject(CLOSED);

    await send('still open');
    expect(text(await shared.read())).toBe('still open');
    const pending = failure(shared.read());
    await shared.release();
    expect(await pending).toMatchObject(CLOSED);
    expect(shared.closed).toBe(true);
  });

  it('await using drops one handle', async () => {
    const { receiver, expectIdle } = await openLink(row);
    {
      await using _shared = receiver.share();
    }
    await expectIdle();
    {
      await using _last = receiver;
    }
    expect(receiver.closed).toBe(true);
  });

  it('close closes the socket for every handle', async () => {
    const { receiver } = await openLink(row);
    const pending = failure(receiver.read());
    await receiver.share().close();
    expect(await pending).toMatchObject(CLOSED);
    expect(receiver.closed).toBe(true);
  });
}
