import * as p from 'polysock';
import { expect, test } from 'vitest';
import { expectBytes, flood } from '../support/bytes.ts';
import { owned } from '../support/cleanup.ts';
import { CLOSED, failure, thrown } from '../support/failures.ts';
import { readAll, readText } from '../support/reading.ts';
import { connectedEnds, describeEach, streamPairs, tcpV4 } from '../support/stream-pairs.ts';

describeEach(streamPairs, (pair) => {
  async function open(options?) {
    const { socket, peer } = await pair.open(options);
    const { reader, writer } = p.split(socket);
    return { socket, peer, reader: owned(reader), writer: owned(writer) };
  }

  test('closing the writer ends our side after its writes, and the reader closes the socket', async () => {
    const { socket, peer, reader, writer } = await open();
    const [received] = await Promise.all([readAll(peer), writer.write(flood()), writer.close()]);
    expectBytes(received, flood());
    expect(await failure(writer.write('x'))).toMatchObject(CLOSED);
    await peer.write('reply');
    expect([await readText(reader, 5), socket.closed, writer.closed, reader.closed]).toEqual([
      'reply',
      true,
      true,
      false,
    ]);
    await Promise.all([reader.close(), peer.close()]);
    expect(reader.state().status).toBe('closed');
  });

  test.for(['close', 'terminate', 'release'])(
    'after %s on the reader, the writer works and the peer is not held up',
    async (end) => {
      const { peer, reader, writer } = await open();
      const reading = failure(reader.read());
      await reader[end]();
      expect(await reading).toMatchObject(CLOSED);
      await peer.write(flood());
      await peer.shutdownWrite();
      await writer.write('last');
      await writer.close();
      expect([await readText(peer), writer.state().status]).toEqual(['last', 'closed']);
    },
  );

  test('terminating the writer fails the writes that have not started, and the reader works', async () => {
    const { peer, reader, writer } = await open();
    const [started, queued] = [writer.write(flood()), failure(writer.write('never'))];
    writer.terminate();
    expect(await queued).toMatchObject(CLOSED);
    expectBytes((await Promise.all([readAll(peer), started]))[0], flood());
    await peer.write('reply');
    expect(await readText(reader, 5)).toBe('reply');
  });

  test('closing the writer gives up at closeTimeoutMs', async () => {
    const { writer, reader } = await open({ closeTimeoutMs: 20 });
    const errors = await Promise.all([writer.write(flood()), writer.close()].map(failure));
    expect([...errors.map(({ code }) => code), reader.closed]).toEqual(['ETIMEDOUT', 'ETIMEDOUT', false]);
  });
});

test('nothing leads from a half to the other direction', async () => {
  const { client } = await connectedEnds(tcpV4);
  const { reader, writer } = p.split(client);
  for (const half of [reader, writer, reader.share()].map(owned)) {
    expect([
      p.checkSocketCast(half, p.StreamSocketPolicy),
      half instanceof p.TCPv4ClientSocketHandle,
    ]).toEqual([false, false]);
    expect([half.facet(p.BSDSocketProtocol), thrown(() => half.protocol).name]).toEqual([
      undefined,
      'PolicyError',
    ]);
    expect(() => p.split(half)).toThrow(p.PolicyError);
  }
  expect((await failure(reader.write('x'))).message).toMatch(/write axis is NotWritablePolicy/);
  expect((await failure(writer.read())).message).toMatch(/read axis is NotReadablePolicy/);
  expect(await failure(client.write('x'))).toMatchObject(CLOSED);
  expect(p.toNodeStream(reader).writable).toBeUndefined();
});

test('a half lasts until its last share is released', async () => {
  const { client, accepted } = await connectedEnds(tcpV4);
  const { reader, writer } = p.split(client);
  const second = writer.share();
  await writer.release();
  await second.write('shared');
  await second.release();
  expect(await readText(accepted)).toBe('shared');
  await reader.release();
});

test('datagram sockets split too, and unconnected ones and servers do not', async () => {
  const [near, far] = p.memoryDatagramPair().map(owned);
  const { reader, writer } = p.split(near);
  await Promise.all([writer.write('out'), writer.close(), far.write('in')]);
  expect([await far.read(), await reader.read()].map(String)).toEqual(['out', 'in']);
  await reader.close();
  expect(await far.read()).toBeNull();
  for (const handle of [owned(await p.UDPv4ClientSocketHandle.open()), await tcpV4.listen()])
    expect(() => p.split(handle)).toThrow(p.PolicyError);
});
