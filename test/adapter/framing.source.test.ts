import { Readable, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { delimited, fromNodeStream, lengthPrefixed } from 'polysock';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ByteQueue } from '../../src/handle/byte-queue.ts';
import { cut } from '../support/bytes.ts';
import { owned } from '../support/cleanup.ts';
import { collect } from '../support/reading.ts';
import { tcpEnds } from '../support/stream-pairs.ts';
import { runScript } from '../support/subprocess.ts';

/** A handle whose every chunk is read before the next arrives. */
function chunked(wire: Buffer, sizes: number[]) {
  async function* chunks() {
    for (const chunk of cut(wire, sizes)) {
      yield Buffer.from(chunk);
      await setImmediate();
    }
  }
  return fromNodeStream(Readable.from(chunks()));
}

async function all(handle) {
  const messages = await collect(handle);
  await handle.close();
  return messages;
}

async function wireOf(frame, options, messages) {
  const sent: Buffer[] = [];
  const sink = new Writable({
    write(chunk, _encoding, done) {
      sent.push(chunk);
      done();
    },
  });
  await using framed = frame(fromNodeStream(sink), options);
  await framed.writeMany(messages);
  return Buffer.concat(sent);
}

const bytes = (min: number, max: number, top: number) =>
  fc.uint8Array({ minLength: min, maxLength: max, max: top }).map((array) => Buffer.from(array));
const sizes = fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 1 });
const seeded = { seed: 20_240_229, numRuns: 200 };

it('lengthPrefixed writes the stated format, and reads it under any chunking', async () => {
  const format = fc.record({ lengthBytes: fc.constantFrom(1, 2, 3, 4), littleEndian: fc.boolean() });
  await fc.assert(
    fc.asyncProperty(fc.array(bytes(0, 255, 255)), format, sizes, async (messages, options, cuts) => {
      const frames = messages.flatMap((message) => {
        const header = Buffer.alloc(options.lengthBytes);
        header[options.littleEndian ? 0 : header.length - 1] = message.length;
        return [header, message];
      });
      const wire = await wireOf(lengthPrefixed, options, messages);
      expect(wire).toEqual(Buffer.concat(frames));
      expect(await all(lengthPrefixed(chunked(wire, cuts), options))).toEqual(messages);
    }),
    seeded,
  );
});

it('delimited reads back whatever it agrees to write, under any chunking', async () => {
  // Few byte values, so that messages often overlap the delimiter.
  await fc.assert(
    fc.asyncProperty(fc.array(bytes(0, 8, 2)), bytes(1, 4, 2), sizes, async (given, delimiter, cuts) => {
      const fits = (message) => Buffer.concat([message, delimiter]).indexOf(delimiter) === message.length;
      const options = { delimiter, maxFrameBytes: 8 };
      for (const message of given.filter((message) => !fits(message)))
        await expect(wireOf(delimited, options, [message])).rejects.toMatchObject({ code: 'EINVAL' });
      const messages = given.filter(fits);
      expect(
        await all(delimited(chunked(await wireOf(delimited, options, messages), cuts), options)),
      ).toEqual(messages);
    }),
    seeded,
  );
});

describe.each([
  {
    name: 'lengthPrefixed',
    frame: lengthPrefixed,
    good: '\0\0\0\x02ok',
    long: '\0\0\0\x05',
    cut: ['\0', '\0\0\0\x02'],
  },
  { name: 'delimited', frame: delimited, good: 'ok\n', long: '12345', cut: ['a'] },
])('$name', ({ name, frame, good, long, cut }) => {
  it('reports a frame over the limit without waiting for it', async () => {
    const { client, accepted } = await tcpEnds();
    const framed = owned(frame(accepted.share(), { maxFrameBytes: 4 }));
    await client.write(good + long);
    expect(String(await framed.read())).toBe('ok');
    await expect(framed.read()).rejects.toMatchObject({ code: 'EMSGSIZE' });
  });

  it.each(cut)('reports an end after %j', async (rest) => {
    const framed = owned(frame(chunked(Buffer.from(good + rest), [100])));
    expect(String(await framed.read())).toBe('ok');
    await expect(framed.read()).rejects.toMatchObject({ code: 'ERR_UNEXPECTED_EOF' });
  });

  it('copies and searches each byte of a trickle a few times only', async () => {
    const message = Buffer.alloc(4000, 'a');
    const wire = await wireOf(frame, {}, [message]);
    let work = 0;
    const { indexOf } = ByteQueue.prototype;
    const search = vi.spyOn(ByteQueue.prototype, 'indexOf').mockImplementation(function (needle, from) {
      work += this.length - from;
      return indexOf.call(this, needle, from);
    });
    const copy = vi.spyOn(Buffer.prototype, 'copy');
    onTestFinished(() => void [search, copy].map((spy) => spy.mockRestore()));
    const messages = await all(frame(chunked(wire, [1])));
    for (const { value } of copy.mock.results) work += value;
    expect(messages).toEqual([message]);
    expect(work).toBeGreaterThan(message.length);
    expect(work).toBeLessThan(10 * message.length);
  });

  it('closes the stream after its writes, unless it is shared', async () => {
    const { client, accepted } = await tcpEnds();
    await frame(accepted.share()).close();
    const framed = frame(accepted);
    const [wire] = await Promise.all([buffer(client), framed.write('ok'), framed.close()]);
    expect([String(wire), accepted.closed]).toEqual([good, true]);
  });

  it('lets the process exit while it is idle', async () => {
    const result = await runScript(`
      import { ${name}, TCPv4ClientSocketHandle, TCPv4ServerSocketHandle } from 'polysock';
      const server = await TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' });
      const client = ${name}(await TCPv4ClientSocketHandle.open({ connect: server.local() }));
      const accepted = ${name}(await server.accept());
      globalThis.kept = [server, client, accepted];
      await client.write('ok');
      console.log(String(await accepted.read()));`);
    expect(result).toEqual({ code: 0, stdout: 'ok\n', stderr: '' });
  });
});
