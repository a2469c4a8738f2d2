import { expect, test } from 'vitest';
import { expectBytes, flood } from '../support/bytes.ts';
import { owned } from '../support/cleanup.ts';
import { CLOSED, failure, thrown } from '../support/failures.ts';
import { readAll, readText } from '../support/reading.ts';
import { tcpEnds, tcpV4 } from '../support/stream-pairs.ts';

test('shares are handles on one socket', async () => {
  const { client, accepted } = await tcpEnds();
  const share = client.share();
  expect(share).not.toBe(client);
  share.protocol.keepaliveDelaySeconds = 5;
  expect(client.protocol.keepaliveDelaySeconds).toBe(5);

  const reads = [share, client, share].map((handle) => readText(handle, 1));
  await accepted.write('abc');
  expect(await Promise.all(reads)).toEqual(['a', 'b', 'c']);
  await Promise.all([client.write('1'), share.write('2'), client.write('3')]);
  expect(await readText(accepted, 3)).toBe('123');
});

test.each(['close', 'terminate'])('%s closes the socket for every handle', async (end) => {
  const { client } = await tcpEnds();
  const share = client.share();
  const reading = failure(client.read());
  await share[end]();
  expect([client.closed, share.closed]).toEqual([true, true]);
  expect(await reading).toMatchObject(CLOSED);
  await expect(client.release()).resolves.toBeUndefined();
});

test('only the last release closes, however often the others are repeated', async () => {
  const { client, accepted } = await tcpEnds();
  const share = owned(client.share());
  await client.release();
  await client.release();
  expect([client.closed, share.closed]).toEqual([true, false]);
  await share.write('still open');
  await share.release();
  expect(await readText(accepted)).toBe('still open');
});

test('a released handle can do nothing more', async () => {
  const { client } = await tcpEnds();
  owned(client.share());
  await client.release();
  expect(await failure(client.read())).toMatchObject(CLOSED);
  expect(await failure(client.write('x'))).toMatchObject(CLOSED);
  expect(await failure(client.shutdownWrite())).toMatchObject(CLOSED);
  expect(thrown(() => client.tryRead())).toMatchObject(CLOSED);
  expect(thrown(() => client.share())).toMatchObject(CLOSED);
});

test('release rejects the reads of that handle only', async () => {
  const { client, accepted } = await tcpEnds();
  const share = client.share();
  const [dropped, loop, kept] = [failure(share.read()), readText(share), readText(client, 1)];
  await share.release();
  expect(await dropped).toMatchObject(CLOSED);
  expect(await loop).toBe('');
  await accepted.write('x');
  expect(await kept).toBe('x');
});

test('a pending write outlives the release of its handle', async () => {
  const { client, accepted } = await tcpEnds();
  const share = client.share();
  const done = Promise.all([share.write(flood()), share.release(), client.release()]);
  expectBytes(await readAll(accepted), flood());
  await done;
});

test('await using drops one handle, even when the block throws', async () => {
  const { client, accepted } = await tcpEnds();
  {
    await using share = client.share();
    await share.write('a');
  }
  expect(client.closed).toBe(false);
  const failing = async () => {
    await using last = client;
    await last.write('b');
    throw new Error('from the block');
  };
  await expect(failing()).rejects.toThrow('from the block');
  expect(await readText(accepted)).toBe('ab');
});

test('disposal after close is harmless', async () => {
  const { client } = await tcpEnds();
  await client.close();
  await expect(client[Symbol.asyncDispose]()).resolves.toBeUndefined();
});

test('a server listens until its last handle is released', async () => {
  const server = await tcpV4.listen();
  const share = owned(server.share());
  const [dropped, kept] = [failure(server.accept()), share.accept()];
  await server.release();
  expect(await dropped).toMatchObject(CLOSED);
  const client = await tcpV4.connect(share);
  expect(
    owned(await kept)
      .peer()
      .equals(client.local()),
  ).toBe(true);

  const bind = share.local();
  await share.release();
  expect((await tcpV4.listen({ bind })).local().equals(bind)).toBe(true);
});
