import { randomBytes } from 'node:crypto';
import { expect, it } from 'vitest';
import { describeEach, streamPairs } from '../support/stream-pairs.ts';

describeEach(streamPairs, ({ open }) => {
  it('keeps the order when large reads of every kind alternate, and returned buffers stay as they were', async () => {
    const { socket, peer } = await open();
    const sent = randomBytes(6 * 1024 * 1024);
    const sending = peer.write(sent).then(() => peer.close());
    const into = async (size: number) => {
      const whole = new Uint8Array(size + 2).fill(0xee);
      const count = await socket.readInto(whole.subarray(1, -1));
      expect([whole[0], whole.at(-1)]).toEqual([0xee, 0xee]);
      return count === null ? null : whole.subarray(1, 1 + count);
    };
    const reads = [
      () => socket.read(),
      () => into(40_000),
      () => socket.read({ limit: 5 }),
      () => into(300_000),
      () => into(1),
    ];
    const chunks = [];
    for (let chunk = await into(100_000); chunk !== null; chunk = await reads[chunks.length % reads.length]())
      chunks.push(chunk);
    await sending;
    expect(Buffer.concat(chunks).equals(sent)).toBe(true);
  });

  it('leaves the buffer of a cancelled readInto alone', async () => {
    const { socket, peer } = await open();
    const buffer = Buffer.alloc(8);
    const controller = new AbortController();
    const cancelled = socket.readInto(buffer, { signal: controller.signal });
    controller.abort(new Error('enough'));
    await expect(cancelled).rejects.toThrow('enough');
    await peer.write('abc');
    expect(String(await socket.readExactly(3))).toBe('abc');
    expect(buffer).toEqual(Buffer.alloc(8));
  });
});
