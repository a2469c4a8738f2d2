import fc from 'fast-check';
import { SocketError } from 'polysock';
import { expect, it } from 'vitest';
import { numbered, pattern } from '../../support/bytes.ts';
import type { DatagramRow } from '../../support/datagram-pairs.ts';
import { expectWrongArgument, failure } from '../../support/failures.ts';
import { isPending } from '../../support/waiting.ts';
import { openLink } from './link.ts';

const TOO_LARGE = { code: 'EMSGSIZE' };

export function reading(row: DatagramRow): void {
  it('gives one whole datagram for each read, as a Buffer', async () => {
    const { receiver, send, text } = await openLink(row);
    await send('one');
    await send('two');
    const datagrams = [await receiver.read(), await receiver.read()];
    expect(datagrams[0]).toBeInstanceOf(Buffer);
    expect(datagrams.map(text)).toEqual(['one', 'two']);
  });

  it('keeps the bytes and boundaries of any datagrams', async () => {
    const { receiver, sendMany, unwrap } = await openLink(row);
    const payload = fc.uint8Array({
      minLength: row.empty ? 0 : 1,
      maxLength: Math.min(row.maxSize, 600),
      size: 'max',
    });
    await fc.assert(
      fc.asyncProperty(fc.array(payload, { maxLength: 8 }), async (payloads) => {
        await sendMany(payloads);
        for (const sent of payloads) expect(unwrap(await receiver.read()).equals(sent)).toBe(true);
      }),
      { seed: 768, numRuns: 15 },
    );
  });

  it('delivers the largest datagram whole', async () => {
    const { receiver, send, unwrap } = await openLink(row);
    const sent = pattern(row.maxSize, 1);
    const [received] = await Promise.all([receiver.read(), send(sent)]);
    expect(unwrap(received).length).toBe(row.maxSize);
    expect(unwrap(received).equals(sent)).toBe(true);
  });

  if (row.empty) {
    it('never takes an empty datagram for an end', async () => {
      const { receiver, queue, send, sendMany, text, unwrap } = await openLink(row);
      await send(new Uint8Array(0));
      expect(unwrap(await receiver.read())).toEqual(Buffer.alloc(0));

      await queue('');
      expect(receiver.readable()).toBe(true);
      expect(text(receiver.tryRead())).toBe('');

      await queue('');
      const size = receiver.available();
      expect(await receiver.readInto(Buffer.alloc(size + 8))).toBe(size);

      await sendMany(['', '', 'last']);
      const seen: string[] = [];
      for await (const datagram of receiver) if (seen.push(text(datagram)) === 3) break;
      expect(seen).toEqual(['', '', 'last']);
    });
  }

  it('keeps a queued datagram that exceeds the limit or the buffer', async () => {
    const { receiver, queue, text } = await openLink(row);
    await queue('too long');
    const size = receiver.available();
    const small = Buffer.alloc(size - 1);

    const error = await failure(receiver.read({ limit: size - 1 }));
    expect(error).toBeInstanceOf(SocketError);
    expect(error).toMatchObject(TOO_LARGE);
    expect(() => receiver.tryRead({ limit: size - 1 })).toThrow(expect.objectContaining(TOO_LARGE));
    await expect(receiver.readInto(small)).rejects.toMatchObject(TOO_LARGE);

    expect(small).toEqual(Buffer.alloc(size - 1));
    expect(text(await receiver.read({ limit: size }))).toBe('too long');
  });

  it('passes a datagram that is too large for one waiting read to the next', async () => {
    const { receiver, send, text } = await openLink(row);
    const refused = [failure(receiver.read({ limit: 2 })), failure(receiver.readInto(Buffer.alloc(2)))];
    const served = receiver.read();
    await send('too long');
    expect(await Promise.all(refused)).toMatchObject([TOO_LARGE, TOO_LARGE]);
    expect(text(await served)).toBe('too long');
  });

  it('never reuses a Buffer that it returned', async () => {
    const { receiver, send, text } = await openLink(row);
    const kept: Buffer[] = [];
    for (const payload of numbered(100)) {
      await send(payload);
      kept.push(await receiver.read());
    }
    expect(kept.map(text)).toEqual(numbered(100));
  });

  it('readInto fills the start of the view that it is given, and counts', async () => {
    const { receiver, send, text } = await openLink(row);
    const memory = new Uint8Array(512).fill(0xee);
    const pending = receiver.readInto(memory.subarray(16, 400));
    await send('payload');
    const count = await pending;
    expect(text(Buffer.from(memory.subarray(16, 16 + count)))).toBe('payload');
    expect(new Set([...memory.subarray(0, 16), ...memory.subarray(16 + count)])).toEqual(new Set([0xee]));
  });

  it('readInto takes a buffer of exactly the right size', async () => {
    const { receiver, queue, text } = await openLink(row);
    await queue('exact');
    const buffer = Buffer.alloc(receiver.available());
    expect(await receiver.readInto(buffer)).toBe(buffer.length);
    expect(text(buffer)).toBe('exact');
  });

  it('tryRead, readable and available follow the queue, which waitReadable leaves alone', async () => {
    const { receiver, send, text } = await openLink(row);
    const look = () => [receiver.readable(), receiver.available(), receiver.tryRead()];
    expect(look()).toEqual([false, 0, undefined]);

    const waiting = receiver.waitReadable();
    expect(await isPending(waiting)).toBe(true);
    await send('hello');
    await waiting;
    await receiver.waitReadable();

    const [readable, available, datagram] = look();
    expect([readable, available, text(datagram)]).toEqual([true, datagram.length, 'hello']);
    expect(look()).toEqual([false, 0, undefined]);
  });

  it('available is the size of the next datagram alone', async () => {
    const { receiver, sendMany } = await openLink(row);
    await sendMany(['a', 'a much longer one', 'abc']);
    for (let i = 0; i < 3; i++) {
      await receiver.waitReadable();
      expect(receiver.available()).toBe((await receiver.read()).length);
    }
  });

  it('readMany waits for at least one, and keeps the order', async () => {
    const { receiver, sendMany, text } = await openLink(row);
    const first = receiver.readMany();
    expect(await isPending(first)).toBe(true);
    const sending = sendMany(numbered(40));
    const batches = [await first];
    while (batches.flat().length < 40) batches.push(await receiver.readMany());
    await sending;
    expect(batches).not.toContainEqual([]);
    expect(batches.flat().map(text)).toEqual(numbered(40));
  });

  it('leaving a for await closes nothing and loses nothing', async () => {
    const { receiver, receive, sendMany, text } = await openLink(row);
    await sendMany(['one', 'two', 'three']);
    const seen: string[] = [];
    for await (const datagram of receiver) if (seen.push(text(datagram)) === 2) break;
    expect(receiver.closed).toBe(false);
    expect([...seen, await receive()]).toEqual(['one', 'two', 'three']);
  });

  it('a wrong argument fails only that read', async () => {
    const { receiver, queue, receive } = await openLink(row);
    await queue('kept');
    for (const limit of [-1, 1.5, Number.NaN, '100']) {
      expectWrongArgument(await failure(receiver.read({ limit })), /limit/);
      expect(() => receiver.tryRead({ limit })).toThrow(/limit/);
    }
    for (const buffer of [undefined, 'text', [0, 0, 0, 0]]) {
      expectWrongArgument(await failure(receiver.readInto(buffer)), /buffer/);
    }
    expectWrongArgument(await failure(receiver.read({ signal: 'soon' })), /signal/);
    expectWrongArgument(await failure(receiver.read(100)), /options/);
    expect(await receive()).toBe('kept');
  });
}

export function readingFrom(row: DatagramRow): void {
  async function openShowing() {
    const link = await openLink(row);
    return {
      ...link,
      show: ({ data, from }) => [link.text(data), String(from)],
      expected: (...payloads: string[]) => payloads.map((payload) => [payload, String(link.from)]),
    };
  }

  it('readFrom and tryReadFrom give the data and its source', async () => {
    const { receiver, from, queue, send, show, expected } = await openShowing();
    expect(receiver.tryReadFrom()).toBeUndefined();
    const [waited] = await Promise.all([receiver.readFrom(), send('one')]);
    await queue('two');
    expect([waited, receiver.tryReadFrom()].map(show)).toEqual(expected('one', 'two'));
    expect(waited.from.equals(from)).toBe(true);
    expect(receiver.tryReadFrom()).toBeUndefined();
  });

  it('a reply to the source reaches the sender', async () => {
    const { sender, receiver, send, text, wrap } = await openLink(row);
    await send('ping');
    await receiver.writeTo((await receiver.readFrom()).from, wrap('pong'));
    expect(text(await sender.read())).toBe('pong');
  });

  it('a datagram over the limit stays queued with its source', async () => {
    const { receiver, queue, show, expected } = await openShowing();
    await queue('too long');
    await expect(receiver.readFrom({ limit: 2 })).rejects.toMatchObject(TOO_LARGE);
    expect(() => receiver.tryReadFrom({ limit: 2 })).toThrow(expect.objectContaining(TOO_LARGE));
    expect([show(await receiver.readFrom())]).toEqual(expected('too long'));
  });

  it('readManyFrom gives each datagram with its source', async () => {
    const { receiver, sendMany, show, expected } = await openShowing();
    const sending = sendMany(numbered(20));
    const seen: unknown[] = [];
    while (seen.length < 20) seen.push(...(await receiver.readManyFrom()).map(show));
    await sending;
    expect(seen).toEqual(expected(...numbered(20)));
  });

  it('leaving datagrams() closes nothing and loses nothing', async () => {
    const { receiver, receive, sendMany, show, expected } = await openShowing();
    await sendMany(['one', 'two', 'three']);
    const seen: unknown[] = [];
    for await (const datagram of receiver.datagrams()) if (seen.push(show(datagram)) === 2) break;
    expect(seen).toEqual(expected('one', 'two'));
    expect(await receive()).toBe('three');
  });
}
