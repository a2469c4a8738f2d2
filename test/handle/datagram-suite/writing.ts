import { SocketError } from 'polysock';
import { expect, it } from 'vitest';
import { numbered } from '../../support/bytes.ts';
import type { DatagramRow } from '../../support/datagram-pairs.ts';
import { expectWrongArgument, failure } from '../../support/failures.ts';
import { openLink } from './link.ts';

export function writing(row: DatagramRow): void {
  if (!row.wrap) {
    it('sends a string as UTF-8', async () => {
      const { receiver, write, unwrap } = await openLink(row);
      await write('é€😀');
      expect(unwrap(await receiver.read()).toString('hex')).toBe('c3a9e282acf09f9880');
    });
  }

  it('sends only the bytes of a view', async () => {
    const { receive, wrap, write } = await openLink(row);
    const bytes = Buffer.from(wrap('view'));
    const memory = new Uint8Array(bytes.length + 20).fill(0x2a);
    memory.set(bytes, 10);
    await write(memory.subarray(10, -10));
    expect(await receive()).toBe('view');
  });

  it('is done with the buffer once the write has settled', async () => {
    const { receiveMany, wrap, write, writeMany } = await openLink(row);
    const [one, two, three] = ['one', 'two', 'three'].map((payload) => Buffer.from(wrap(payload)));
    await write(one);
    one.fill(0);
    await writeMany([two, three]);
    two.fill(0);
    three.fill(0);
    expect(await receiveMany(3)).toEqual(['one', 'two', 'three']);
  });

  it('is writable when idle', async () => {
    const { sender } = await openLink(row);
    await sender.waitWritable();
    expect(sender.writable()).toBe(true);
  });

  it('sends each item of a batch as one datagram', async () => {
    const { receiveMany, sendMany, expectIdle } = await openLink(row);
    await sendMany(['text', Buffer.from('buffer'), new TextEncoder().encode('array')]);
    expect(await receiveMany(3)).toEqual(['text', 'buffer', 'array']);
    await expectIdle();
  });

  it('sends nothing for an empty batch', async () => {
    const { sendMany, expectIdle } = await openLink(row);
    await sendMany([]);
    await expectIdle();
  });

  it('an oversized datagram fails alone', async () => {
    const { sender, receiveMany, send } = await openLink(row);
    const [, error] = await Promise.all([
      send('before'),
      failure(send(Buffer.alloc(row.maxSize + 1))),
      send('after'),
    ]);
    expect(error).toBeInstanceOf(SocketError);
    expect(error).toMatchObject({ code: 'EMSGSIZE', syscall: expect.any(String) });
    expect(sender.closed).toBe(false);
    expect(await receiveMany(2)).toEqual(['before', 'after']);
  });

  it.for([0, 2, 4])('a batch that fails at item %i says how many left, and sends no more', async (at) => {
    const { receiveMany, send, sendMany, expectIdle } = await openLink(row);
    const batch: unknown[] = numbered(5);
    batch[at] = Buffer.alloc(row.maxSize + 1);
    const [error] = await Promise.all([failure(sendMany(batch)), send('next write')]);
    expect(error).toBeInstanceOf(SocketError);
    expect(error).toMatchObject({ code: 'EMSGSIZE', written: at });
    expect(await receiveMany(at + 1)).toEqual([...numbered(at), 'next write']);
    await expectIdle();
  });

  it('a wrong argument fails only that write', async () => {
    const { send, write, expectIdle } = await openLink(row);
    for (const data of [undefined, null, 42, {}, [1, 2]]) {
      expectWrongArgument(await failure(write(data)), /data/);
    }
    expectWrongArgument(await failure(send('lost', { signal: {} })), /signal/);
    await expectIdle();
  });

  it('a batch with a wrong argument sends nothing', async () => {
    const { wrap, writeMany, expectIdle } = await openLink(row);
    expectWrongArgument(await failure(writeMany([wrap('good'), 42])), /list|data/);
    for (const list of [undefined, 42, 'text', Buffer.from('bytes')]) {
      expectWrongArgument(await failure(writeMany(list)), /list/);
    }
    await expectIdle();
  });

  if (!row.connected) {
    it('a batch with a wrong item or destination sends nothing', async () => {
      const { sender, to, wrap, expectIdle } = await openLink(row);
      const data = wrap('good');
      for (const wrong of [null, data, { data }, { to }, { data, to: 42 }]) {
        const error = await failure(sender.writeManyTo([{ data, to }, wrong]));
        expect(error.name).toMatch(/^(Type|Address)Error$/);
      }
      await expectIdle();
    });

    it('takes a destination as text', async () => {
      const { sender, to, wrap, receiveMany } = await openLink(row);
      await sender.writeTo(String(to), wrap('one'));
      await sender.writeManyTo([{ data: wrap('two'), to: String(to) }]);
      expect(await receiveMany(2)).toEqual(['one', 'two']);
    });
  }
}
