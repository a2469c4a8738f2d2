import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { Duplex, PassThrough, Readable, Writable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setImmediate } from 'node:timers/promises';
import {
  fromNodeStream,
  lengthPrefixed,
  PolicyError,
  toNodeStream,
  toWebStreams,
  UDPv4ClientSocketHandle,
} from 'polysock';
import { describe, expect, it } from 'vitest';
import { owned } from '../support/cleanup.ts';
import { RESET } from '../support/failures.ts';
import { tcpEnds, tcpV4 } from '../support/stream-pairs.ts';
import { eventually } from '../support/waiting.ts';
import { FLOOD_BYTES } from './support.ts';

const discarding = () => new Writable({ write: (_chunk, _encoding, done) => done() });

/** A handle that gives "abc", and then fails. */
function failing() {
  const source = new Readable({ read() {} });
  source.push('abc');
  source.destroy(Object.assign(new Error('reset'), RESET));
  return fromNodeStream(source);
}

it.each([toNodeStream, toWebStreams, lengthPrefixed])(
  '$name refuses datagram and server handles',
  async (adapt) => {
    for (const handle of [owned(await UDPv4ClientSocketHandle.open()), await tcpV4.listen()])
      expect(() => adapt(handle)).toThrow(PolicyError);
  },
);

describe('toNodeStream', () => {
  it('echoes through pipeline(), and closes the handle', async () => {
    const { client, accepted } = await tcpEnds();
    const data = randomBytes(3_000_000);
    const stream = toNodeStream(accepted);
    const sent = client.write(data).then(() => client.shutdownWrite());
    const [echo] = await Promise.all([buffer(client), pipeline(stream, stream), sent, once(stream, 'close')]);
    expect(echo.equals(data)).toBe(true);
    expect(accepted.closed).toBe(true);
  });

  it("stays writable after the peer's end, and keeps corked writes in order", async () => {
    const { client, accepted } = await tcpEnds();
    const stream = toNodeStream(accepted);
    await client.shutdownWrite();
    await once(stream.resume(), 'end');
    stream.cork();
    stream.write('a');
    stream.write('b');
    stream.end('c');
    expect(await text(client)).toBe('abc');
  });

  it('pushes back in both directions', async () => {
    const { client, accepted } = await tcpEnds();
    const [writer, reader] = [toNodeStream(client), toNodeStream(accepted)];
    expect(writer.write(Buffer.alloc(FLOOD_BYTES))).toBe(false);
    await once(reader, 'readable');
    for (let turn = 0; turn < 200; turn++) await setImmediate();
    expect(reader.readableLength).toBeLessThan(1024 * 1024);
    expect(writer.writableLength).toBe(FLOOD_BYTES);
    writer.end();
    expect((await buffer(reader)).length).toBe(FLOOD_BYTES);
  });

  it('gives buffered bytes before an error', async () => {
    const stream = toNodeStream(failing());
    stream.read(0);
    await setImmediate();
    const chunks: string[] = [];
    const [error] = await once(
      stream.on('data', (chunk) => chunks.push(String(chunk))),
      'error',
    );
    expect(chunks).toEqual(['abc']);
    expect(error).toMatchObject(RESET);
  });

  it('fails a reader that waits for more than will come', async () => {
    const { client, accepted } = await tcpEnds();
    const stream = toNodeStream(accepted).on('readable', () => stream.read(10));
    await client.write('abc');
    await eventually(() => expect(stream.readableLength).toBe(3));
    client.terminate();
    expect((await once(stream, 'error'))[0]).toMatchObject(RESET);
  });

  it('resets the peer when a pipeline is cancelled', async () => {
    const { client, accepted } = await tcpEnds();
    const stop = new AbortController();
    const piping = pipeline(toNodeStream(accepted), discarding(), { signal: stop.signal });
    stop.abort();
    await expect(piping).rejects.toMatchObject({ name: 'AbortError' });
    await expect(client.read()).rejects.toMatchObject(RESET);
  });

  it('closes cleanly when a loop is left', async () => {
    const { client, accepted } = await tcpEnds();
    await client.write('a');
    for await (const _ of toNodeStream(accepted)) break;
    expect(await client.read()).toBeNull();
  });

  it('leaves the socket to another share', async () => {
    const { client, accepted } = await tcpEnds();
    await once(toNodeStream(accepted.share()).resume().destroy(), 'close');
    await client.write('a');
    expect(String(await accepted.read())).toBe('a');
  });

  it('gives the halves of the policy', () => {
    const handles = [new PassThrough(), Readable.from([]), discarding()].map((s) => owned(fromNodeStream(s)));
    const [both, ...halves] = handles.map((handle) => toNodeStream(handle));
    expect(both).toBeInstanceOf(Duplex);
    expect(halves.map((half) => half.constructor)).toEqual([Readable, Writable]);
  });
});

describe('toWebStreams', () => {
  it('echoes through pipeTo(), and closes the handle', async () => {
    const { client, accepted } = await tcpEnds();
    const data = randomBytes(3_000_000);
    const { readable, writable } = toWebStreams(accepted);
    const sent = client.write(data).then(() => client.shutdownWrite());
    const [echo] = await Promise.all([buffer(client), readable.pipeTo(writable), sent]);
    expect(echo.equals(data)).toBe(true);
    expect(accepted.closed).toBe(true);
  });

  it('pushes back, and resets when a stuck write is aborted', async () => {
    const { client, accepted } = await tcpEnds();
    const writer = toWebStreams(accepted).writable.getWriter();
    const write = writer.write(Buffer.alloc(FLOOD_BYTES)).catch((error) => error);
    await client.waitReadable();
    expect(writer.desiredSize).toBe(0);
    await writer.abort().catch(() => {});
    expect(await write).toBeInstanceOf(Error);
    await expect(buffer(client)).rejects.toMatchObject(RESET);
  });

  it('half-closes', async () => {
    const { client, accepted } = await tcpEnds();
    const { readable, writable } = toWebStreams(accepted);
    await writable.close();
    expect(await client.read()).toBeNull();
    await client.write('late');
    await client.close();
    expect(await text(readable)).toBe('late');
  });

  it('gives bytes before an error', async () => {
    const reader = toWebStreams(failing()).readable.getReader();
    expect(String((await reader.read()).value)).toBe('abc');
    await expect(reader.read()).rejects.toMatchObject(RESET);
  });

  it('loses nothing when a read is cancelled', async () => {
    const { client, accepted } = await tcpEnds();
    const reader = toWebStreams(accepted.share()).readable.getReader();
    const read = reader.read();
    await setImmediate();
    await reader.cancel();
    await client.write('a');
    expect((await read).done).toBe(true);
    expect(String(await accepted.read())).toBe('a');
  });

  it('can be aborted after its handle was released', async () => {
    const { accepted } = await tcpEnds();
    const share = accepted.share();
    const { writable } = toWebStreams(share);
    await share.release();
    await expect(writable.abort()).resolves.toBeUndefined();
  });

  it('tells the peer when a wrong chunk breaks the stream', async () => {
    const { client, accepted } = await tcpEnds();
    await expect(toWebStreams(accepted).writable.getWriter().write(1)).rejects.toThrow(TypeError);
    await expect(client.read()).rejects.toMatchObject(RESET);
  });

  it('gives the halves of the policy', () => {
    const keys = (stream) => Object.keys(toWebStreams(owned(fromNodeStream(stream))));
    expect([keys(Readable.from([])), keys(discarding())]).toEqual([['readable'], ['writable']]);
  });
});
