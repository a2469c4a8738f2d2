import { expect, test } from 'vitest';
import { owned } from '../support/cleanup.ts';
import { failure, thrown } from '../support/failures.ts';
import { readText } from '../support/reading.ts';
import { connectedEnds, tcpV4 } from '../support/stream-pairs.ts';
import { deliver } from '../support/streams.ts';

function expectRefusal(error, kind, name) {
  expect(error).toBeInstanceOf(kind);
  expect(error.message).toMatch(name);
}

test.each([
  ['read', [{ limit: 0 }], RangeError, /limit/],
  ['read', [{ limit: -1 }], RangeError, /limit/],
  ['read', [{ limit: 1.5 }], RangeError, /limit/],
  ['read', [{ limit: '1' }], TypeError, /limit/],
  ['read', [{ signal: {} }], TypeError, /signal/],
  ['read', [{ timeout: 5 }], TypeError, /AbortSignal\.timeout/],
  ['write', ['x', { timeoutMs: 5 }], TypeError, /AbortSignal\.timeout/],
  ['read', [1], TypeError, /options/],
  ['readInto', [], TypeError, /buffer/],
  ['readInto', ['text'], TypeError, /buffer/],
  ['readInto', [new Uint8Array(0)], RangeError, /buffer/],
  ['readExactly', [], TypeError, /length|count|size|\bn\b/],
  ['readExactly', [-1], RangeError, /length|count|size|\bn\b/],
  ['readExactly', [1.5], RangeError, /length|count|size|\bn\b/],
  ['readExactly', [2 ** 60], RangeError, /length|count|size|\bn\b/],
  ['readUntil', [], TypeError, /delimiter/],
  ['readUntil', [''], RangeError, /delimiter/],
  ['readUntil', ['\n', { limit: 0 }], RangeError, /limit/],
  ['waitReadable', [{ signal: 'now' }], TypeError, /signal/],
  ['write', [], TypeError, /data/],
  ['write', [null], TypeError, /data/],
  ['write', [42], TypeError, /data/],
  ['write', [[1, 2]], TypeError, /data/],
  ['write', ['no', { signal: true }], TypeError, /signal/],
  ['writeMany', ['no'], TypeError, /list/],
  ['writeMany', [['no', 42]], TypeError, /list|data/],
])('%s with %j rejects that call only', async (member, args, kind, name) => {
  const { client, accepted } = await connectedEnds(tcpV4);
  await deliver(accepted, client, 'in\n');
  expectRefusal(await failure(client[member](...args)), kind, name);
  await client.write('out');
  expect(await readText(accepted, 3)).toBe('out');
  expect(await readText(client, 3)).toBe('in\n');
});

test('tryRead throws for a wrong limit', async () => {
  const { client } = await connectedEnds(tcpV4);
  expectRefusal(
    thrown(() => client.tryRead({ limit: 0 })),
    RangeError,
    /limit/,
  );
});

test.each([
  ['Client', { conect: 'misspelt' }, TypeError, /conect/],
  ['Client', { backlog: 1 }, TypeError, /backlog/],
  ['Client', { connect: true }, TypeError, /connect|address/],
  ['Client', { signal: 1 }, TypeError, /signal/],
  ['Client', { closeTimeoutMs: -1 }, RangeError, /closeTimeoutMs/],
  ['Client', { closeTimeoutMs: '1' }, TypeError, /closeTimeoutMs/],
  ['Client', 'text', TypeError, /options/],
  ['Server', { connect: 'text' }, TypeError, /connect/],
  ['Server', { bind: '127.0.0.1:0', removeStale: true }, TypeError, /removeStale/],
  ['Server', { bind: '127.0.0.1:0', backlog: -1 }, RangeError, /backlog/],
  ['Server', { bind: '127.0.0.1:0', maxQueuedClients: -1 }, RangeError, /maxQueuedClients/],
  ['Server', { bind: '127.0.0.1:0', reusePort: 'yes' }, TypeError, /reusePort/],
])('%s.open(%j) rejects', async (role, options, kind, name) => {
  expectRefusal(await failure(tcpV4[role].open(options).then(owned)), kind, name);
});

test('wrong arguments leave a server and an unconnected client usable', async () => {
  const server = owned(await tcpV4.Server.open());
  await server.bind('127.0.0.1:0');
  expectRefusal(await failure(server.listen(-1)), RangeError, /backlog/);
  await server.listen();
  expectRefusal(await failure(server.accept({ signal: 1 })), TypeError, /signal/);

  const client = owned(await tcpV4.Client.open());
  expectRefusal(await failure(client.connect(true)), TypeError, /address/);
  await client.connect(server.local());
  expect(
    owned(await server.accept())
      .peer()
      .equals(client.local()),
  ).toBe(true);
});
