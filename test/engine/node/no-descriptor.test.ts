// On Windows a handle has no descriptor, so nothing can ask the kernel. Here it is hidden.
import { once } from 'node:events';
import net from 'node:net';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { expectBytes, flood } from '../../support/bytes.ts';
import { BROKEN, failure, thrown } from '../../support/failures.ts';
import { readAll, readText } from '../../support/reading.ts';
import { connectedEnds, nodeTcp } from '../../support/stream-pairs.ts';

let prototype: { fd?: number };

beforeAll(async () => {
  const server = net.createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  prototype = Object.defineProperty(Object.getPrototypeOf(server._handle), 'fd', {
    value: -1,
    configurable: true,
  });
  server.close();
});
afterAll(() => void delete prototype.fd);

test('a connection carries a large write, and a reply after a half-close', async () => {
  const { client, accepted } = await connectedEnds(nodeTcp);
  expect([client.protocol.fd, accepted.protocol.fd]).toEqual([undefined, undefined]);
  expect(String(accepted.peer())).toBe(String(client.local()));
  const [received] = await Promise.all([readAll(accepted), client.write(flood()), client.shutdownWrite()]);
  expectBytes(received, flood());
  await accepted.write('done');
  await accepted.close();
  expect(await readText(client)).toBe('done');
});

test('a reset in the same poll as data comes after the data', async () => {
  const { client, accepted } = await connectedEnds(nodeTcp);
  const sending = accepted.write('reason');
  accepted.terminate();
  await failure(sending);
  expect(await readText(client, 6)).toBe('reason');
  expect(await failure(client.read())).toMatchObject({ code: 'ECONNRESET' });
});

test('a write rejects when the peer resets under it', async () => {
  const { client, accepted } = await connectedEnds(nodeTcp);
  const sending = failure(client.write(flood()));
  await accepted.waitReadable();
  accepted.terminate();
  expect(await sending).toMatchObject(BROKEN);
});

test("Node's own options work, and the others are ENOTSUP", async () => {
  const { protocol } = (await connectedEnds(nodeTcp)).client;
  protocol.nodelay = true;
  expect(protocol.nodelay).toBe(true);
  expect(thrown(() => (protocol.cork = true))).toMatchObject({ code: 'ENOTSUP' });
});
