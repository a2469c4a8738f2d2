import { setImmediate } from 'node:timers/promises';
import {
  MemorySocketProtocol,
  memoryDatagramPair,
  memoryStreamPair,
  unconnectedMemoryDatagramPair,
} from 'polysock';
import { describe, expect, it } from 'vitest';
import { owned } from '../../support/cleanup.ts';
import { collect } from '../../support/reading.ts';

const streams = (options?) => memoryStreamPair(options).map(owned);
const datagrams = (options?) => memoryDatagramPair(options).map(owned);
const text = async (handle) => String(await handle.read());
const waits = (write: Promise<void>) => Promise.race([write.then(() => false), setImmediate(true)]);

const chunksOf = async (handle) => (await collect(handle)).map(String);

describe('a memory stream', () => {
  it('gives chunks of the set size to a reader that comes late', async () => {
    const [a, b] = streams({ chunkSize: 2 });
    await a.write('hello');
    await a.close();
    expect(await chunksOf(b)).toEqual(['he', 'll', 'o']);
  });

  it('asks a function for the size of each chunk', async () => {
    const [a, b] = streams();
    let size = 0;
    b.facet(MemorySocketProtocol).chunkSize = () => ++size;
    await a.write('abcdef');
    await a.shutdownWrite();
    expect(await chunksOf(b)).toEqual(['a', 'bc', 'def']);
  });

  it('fails the read when that function gives no size', async () => {
    const [a, b] = streams({ chunkSize: () => 0 });
    await a.write('x');
    await expect(b.read()).rejects.toThrow('chunkSize()');
  });

  it('holds exactly bufferBytes, and goes on when the limit is raised', async () => {
    const [a, b] = streams({ bufferBytes: 4 });
    expect(await waits(a.write('1234'))).toBe(false);
    const write = a.write('5');
    expect(await waits(write)).toBe(true);
    b.protocol.bufferBytes = 5;
    await write;
    expect(String(await b.readExactly(5))).toBe('12345');
  });

  it('serves a readExactly that is larger than the buffer', async () => {
    const [a, b] = streams({ bufferBytes: 1 });
    const [data] = await Promise.all([b.readExactly(5), a.write('hello')]);
    expect(String(data)).toBe('hello');
  });

  it('shows terminate as ECONNRESET, after the data', async () => {
    const [a, b] = streams();
    await a.write('last');
    a.terminate();
    expect(await text(b)).toBe('last');
    await expect(b.read()).rejects.toMatchObject({ code: 'ECONNRESET' });
    await expect(b.write('x')).rejects.toMatchObject({ code: 'ECONNRESET' });
  });

  it('fails a read after so many bytes', async () => {
    const [a, b] = streams({ failRead: { error: 'ETIMEDOUT', after: 3 } });
    await b.write('hello');
    expect(await text(a)).toBe('hel');
    await expect(a.read()).rejects.toMatchObject({ code: 'ETIMEDOUT' });
  });

  it('fails a read that waits, with the error as the cause', async () => {
    const [a] = streams();
    const cause = new Error('cable cut');
    const read = a.read();
    a.protocol.failRead({ error: cause });
    await expect(read).rejects.toMatchObject({ code: 'EIO', cause });
  });

  it('fails a write part way', async () => {
    const [a, b] = streams({ failWrite: { error: 'ENOSPC', after: 3 } });
    await expect(a.write('hello')).rejects.toMatchObject({ code: 'ENOSPC' });
    await a.close();
    expect(await chunksOf(b)).toEqual(['hel']);
  });

  it('fails a write that waits', async () => {
    const [a] = streams({ bufferBytes: 1 });
    const write = a.write('hello');
    expect(await waits(write)).toBe(true);
    a.protocol.failWrite({ error: 'EPIPE' });
    await expect(write).rejects.toMatchObject({ code: 'EPIPE' });
  });
});

describe('memory datagrams', () => {
  it.each([{ bufferDatagrams: 2 }, { bufferBytes: 5 }])('wait beyond %o', async (options) => {
    const [a, b] = datagrams(options);
    await a.writeMany(['ab', 'cd']);
    const write = a.write('ef');
    expect(await waits(write)).toBe(true);
    expect(await text(b)).toBe('ab');
    await write;
    expect((await b.readMany()).map(String)).toEqual(['cd', 'ef']);
  });

  it.each([
    [{}, 1024],
    [{ bufferDatagrams: 100 }, 100],
    [{ bufferBytes: 50 }, 50],
  ])('with %o hold %i, however many that is', async (options, count) => {
    const [a, b] = datagrams(options);
    await a.writeMany(Array(count).fill('x'));
    const write = a.write('y');
    expect(await waits(write)).toBe(true);
    expect(await b.readMany()).toHaveLength(count);
    await write;
  });

  it('report a read error once, in its place', async () => {
    const [a, b] = datagrams({ failRead: { error: 'ECONNREFUSED', after: 1 } });
    await b.writeMany(['one', 'two']);
    expect(await text(a)).toBe('one');
    await expect(a.read()).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    expect(await text(a)).toBe('two');
  });

  it('fail one write', async () => {
    const [a, b] = datagrams({ failWrite: { error: 'ENOBUFS', after: 1 } });
    await expect(a.writeMany(['one', 'two'])).rejects.toMatchObject({ code: 'ENOBUFS', written: 1 });
    await a.write('three');
    expect((await b.readMany()).map(String)).toEqual(['one', 'three']);
  });

  it('have a settable largest size', async () => {
    const [a] = datagrams({ maxDatagramBytes: 2 });
    await expect(a.write('abc')).rejects.toMatchObject({ code: 'EMSGSIZE' });
    a.protocol.maxDatagramBytes = 3;
    await expect(a.write('abc')).resolves.toBeUndefined();
  });

  it('go to the end that has the address, or nowhere', async () => {
    const [a, b] = unconnectedMemoryDatagramPair().map(owned);
    await a.writeTo('192.0.2.9:9', 'lost');
    await a.writeTo(a.local(), 'self');
    await a.writeTo(b.local(), 'peer');
    expect([await text(a), await text(b)]).toEqual(['self', 'peer']);
  });
});

it.each([
  [{ chunkSize: 0 }, /chunkSize/],
  [{ bufferBytes: '1' }, /bufferBytes/],
  [{ maxDatagramBytes: 1 }, /not an option/],
  [{ failRead: { error: 1 } }, /"error"/],
  [{ failWrite: { error: 'EIO', after: -1 } }, /"after"/],
])('memoryStreamPair refuses %o', (options, message) => {
  expect(() => memoryStreamPair(options)).toThrow(message);
});
