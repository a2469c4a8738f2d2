import * as p from 'polysock';
import { expect, test, vi } from 'vitest';
import { owned } from '../support/cleanup.ts';
import { failure } from '../support/failures.ts';
import { connectedEnds, describeEach, nodeTcp, noIPv6, tcpV4, tlsStream } from '../support/stream-pairs.ts';

const answering = (...answer) => vi.fn((_host, _options, done) => done(...answer));

describeEach([tcpV4, nodeTcp, tlsStream], (kind) => {
  test.for([true, false])('nodelay: %s reaches both ends', async (nodelay) => {
    const { client, accepted } = await connectedEnds(kind, { nodelay });
    expect([client.protocol.nodelay, accepted.protocol.nodelay]).toEqual([nodelay, nodelay]);
    await expect(kind.listen({ nodelay: 1 })).rejects.toThrow('"nodelay"');
  });

  test('bind and connect take { host, port }, as open does', async () => {
    const server = await kind.listen({ bind: undefined });
    await server.bind({ host: '127.0.0.1', port: 0 });
    await server.listen();
    const client = await kind.connect(server, { connect: undefined });
    await expect(client.connect({ host: 'localhost', port: -1 })).rejects.toThrow('"connect.port"');
    await client.connect({ host: 'localhost', port: server.local().port });
    expect(client.peer()).toEqual(server.local());
  });

  test('lookup resolves the host of { host, port }, as a list or as one address', async () => {
    const server = await kind.listen({
      bind: { host: 'here.test', port: 0 },
      lookup: answering(null, '127.0.0.1', 4),
    });
    const lookup = answering(null, [{ address: '127.0.0.1', family: 4 }]);
    const client = await kind.connect(server, {
      connect: { host: 'localhost', port: server.local().port },
      lookup,
    });
    expect([client.peer(), lookup.mock.calls[0].slice(0, 2)]).toMatchObject([
      server.local(),
      ['localhost', { all: true }],
    ]);
  });
});

test.for([
  [[Object.assign(new Error('no'), { code: 'EAI_AGAIN' })], 'EAI_AGAIN'],
  [[null, []], 'ENOTFOUND'],
  [[null, [{ address: '::1', family: 6 }]], 'ENOTFOUND'],
  [[null, 'not an address', 4], 'ERR_INVALID_ADDRESS'],
])('a lookup that answers %j fails the open', async ([answer, code]) => {
  const error = await failure(
    p.TCPv4ClientSocketHandle.open({ connect: 'name.test:9', lookup: answering(...answer) }),
  );
  expect(error.code).toBe(code);
});

test('{ host, port } takes IPv6 without brackets, and address objects', async ({ skip }) => {
  skip(noIPv6 !== undefined, noIPv6);
  for (const host of ['::1', '[::1]', p.INet6Address.LOOPBACK]) {
    const socket = owned(await p.UDPClientSocketHandle.open({ bind: { host, port: 0 } }));
    expect(socket.local().address).toEqual(p.INet6Address.LOOPBACK);
  }
});

test.for([
  [{ port: 80 }, '"bind.host"'],
  [{ host: '127.0.0.1', port: '80' }, '"bind.port"'],
  [{ host: '127.0.0.1', port: 0, path: '/' }, '"path"'],
  [{ host: '127.0.0.1:80', port: 0 }, '127.0.0.1:80'],
])('the address %j is refused', async ([bind, text]) => {
  await expect(p.UDPClientSocketHandle.open({ bind })).rejects.toThrow(text);
});

test('a Unix socket takes neither { host, port } nor lookup', async () => {
  await expect(p.UNStreamServerSocketHandle.open({ bind: { host: 'a', port: 1 } })).rejects.toThrow(
    TypeError,
  );
  await expect(p.UNStreamServerSocketHandle.open({ lookup() {} })).rejects.toThrow('"lookup"');
});

test("a program's protocol keeps an option of its own that has one of the newer names", async () => {
  let given: unknown;
  class Own extends p.TCPv4Protocol {
    override createClient({ idleTimeoutMs, ...rest }) {
      given = idleTimeoutMs;
      return super.createClient(rest);
    }
  }
  const socket = owned(await p.ProtocolClientSocketHandle(Own).open({ idleTimeoutMs: 'never' }));
  expect([given, socket.idleTimeoutMs]).toEqual(['never', 0]);
});
