import {
  AddressError,
  INet4SocketAddress,
  INet6SocketAddress,
  SocketError,
  TCPClientSocketHandle,
  TCPServerSocketHandle,
  TCPv4ClientSocketHandle,
  TCPv4ServerSocketHandle,
  TCPv6ClientSocketHandle,
  TCPv6ServerSocketHandle,
} from 'polysock';
import { describe, expect, test } from 'vitest';
import { owned } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { onLinux } from '../../support/skipping.ts';
import { connectedEnds, describeEach, noIPv6, streamProtocols, tcpV4 } from '../../support/stream-pairs.ts';
import { outputOf } from '../../support/subprocess.ts';

describeEach(
  streamProtocols,
  (kind) => {
    // The port of a live client refuses connections, and no other process can listen on it meanwhile.
    const refusingAddress = async () =>
      (await kind.connect(await kind.listen(), { bind: kind.freshAddress() })).local();

    test('a refused connect names the address', async () => {
      const connect = await refusingAddress();
      const error = await failure(kind.Client.open({ connect }));
      expect(error).toBeInstanceOf(SocketError);
      expect(error).toMatchObject({ code: 'ECONNREFUSED', syscall: 'connect', cause: expect.any(Error) });
      expect(String(error.address)).toBe(String(connect));
      expect(error.message).toContain(String(connect));
    });

    test('a handle can connect again after a refusal', async () => {
      const client = owned(await kind.Client.open());
      expect(await failure(client.connect(await refusingAddress()))).toMatchObject({ code: 'ECONNREFUSED' });
      const server = await kind.listen();
      await client.connect(server.local());
      expect(client.peer().equals(server.local())).toBe(true);
    });

    test('binding a client to a port in use fails, at the connect at the latest', async () => {
      const server = await kind.listen();
      expect(await failure(kind.connect(server, { bind: server.local() }))).toMatchObject({
        code: 'EADDRINUSE',
      });
    });

    test('the addresses outlast a reset', async () => {
      const { client, accepted } = await connectedEnds(kind);
      const addresses = [client.local(), client.peer()].map(String);
      client.terminate();
      await failure(accepted.read());
      expect([accepted.peer(), accepted.local()].map(String)).toEqual(addresses);
    });
  },
  'tcp',
);

test.runIf(onLinux)('a client connects from the address that it bound', async () => {
  const server = await tcpV4.listen();
  await tcpV4.connect(server, { bind: '127.0.0.2:0' });
  const later = owned(await TCPv4ClientSocketHandle.open());
  await later.bind('127.0.0.3:0');
  await later.connect(server.local());
  expect(String(owned(await server.accept()).peer().address)).toBe('127.0.0.2');
  expect(String(owned(await server.accept()).peer().address)).toBe('127.0.0.3');
});

test('open resolves host names', async () => {
  const server = owned(await TCPv4ServerSocketHandle.open({ bind: 'localhost:0' }));
  expect(server.local()).toBeInstanceOf(INet4SocketAddress);
  for (const Client of [TCPv4ClientSocketHandle, TCPClientSocketHandle]) {
    const client = owned(await Client.open({ connect: `localhost:${server.local().port}` }));
    expect(client.peer().equals(server.local())).toBe(true);
  }
});

// The resolver would read each of these as 127.0.0.1 and connect.
test.each(['127.0.0.01', '0177.0.0.1', '0x7f.0.0.1', '127.1', '2130706433', '0x7f000001'])(
  'the ambiguous host %s is an AddressError',
  async (host) => {
    const server = await tcpV4.listen();
    for (const Client of [TCPv4ClientSocketHandle, TCPClientSocketHandle]) {
      const error = await failure(Client.open({ connect: `${host}:${server.local().port}` }).then(owned));
      expect(error).toBeInstanceOf(AddressError);
      expect(error.message).toContain(host);
    }
  },
);

test.each(['127.0.0.1', '127.0.0.1:65536', '127.0.0.1:-1', '[::1]:0'])(
  'TCPv4 cannot listen on %s',
  async (bind) => {
    expect(await failure(tcpV4.listen({ bind }))).toBeInstanceOf(AddressError);
  },
);

describeEach([{ name: 'both families', skip: noIPv6 }], () => {
  test('a handle of one family refuses addresses of the other', async () => {
    const v4 = await tcpV4.listen();
    const v6 = owned(await TCPv6ServerSocketHandle.open({ bind: '[::1]:0' }));
    expect(await failure(TCPv4ClientSocketHandle.open({ connect: v6.local() }))).toBeInstanceOf(AddressError);
    expect(await failure(TCPv6ClientSocketHandle.open({ connect: v4.local() }))).toBeInstanceOf(AddressError);
  });

  test('an either-family handle works over IPv6', async () => {
    const server = owned(await TCPServerSocketHandle.open({ bind: '[::1]:0' }));
    const client = owned(await TCPClientSocketHandle.open({ connect: server.local() }));
    expect(client.peer()).toBeInstanceOf(INet6SocketAddress);
    expect(
      owned(await server.accept())
        .peer()
        .equals(client.local()),
    ).toBe(true);
  });

  // An IPv6 socket on the mapped loopback address meets IPv4 peers as one on `::` does, but privately.
  describe.runIf(onLinux)('an IPv6 listener with IPv4 peers', () => {
    const bind = '[::ffff:127.0.0.1]:0';

    test('shows plain IPv4 addresses on an either-family handle', async () => {
      const server = owned(await TCPServerSocketHandle.open({ bind }));
      const connecting = owned(
        await TCPv4ClientSocketHandle.open({ connect: `127.0.0.1:${server.local().port}` }),
      );
      const { client, from } = await server.acceptFrom();
      owned(client);
      expect(from).toBeInstanceOf(INet4SocketAddress);
      expect([from, client.local()].map(String)).toEqual([connecting.local(), connecting.peer()].map(String));
    });

    test('needs v6Only: false on TCPv6, and shows mapped addresses', async () => {
      expect(await failure(TCPv6ServerSocketHandle.open({ bind }).then(owned))).toMatchObject({
        code: 'EINVAL',
      });
      const server = owned(await TCPv6ServerSocketHandle.open({ bind, v6Only: false }));
      owned(await TCPv4ClientSocketHandle.open({ connect: `127.0.0.1:${server.local().port}` }));
      const from = owned(await server.accept()).peer();
      expect(from).toBeInstanceOf(INet6SocketAddress);
      expect(String(from.address)).toBe('::ffff:127.0.0.1');
    });
  });

  test('each address of a name is tried, and a failure lists them all', async () => {
    const [peer, code, message, port] = await outputOf(`
      import dns from 'node:dns';
      import { syncBuiltinESMExports } from 'node:module';
      import { isIP } from 'node:net';
      const found = [{ address: '::1', family: 6 }, { address: '127.0.0.1', family: 4 }];
      dns.promises.lookup = async () => found;
      const literal = (name) => isIP(name) && [{ address: name, family: isIP(name) }];
      dns.lookup = (name, options, done = options) => {
        const all = literal(name) || found;
        process.nextTick(() => (options.all ? done(null, all) : done(null, all[0].address, all[0].family)));
      };
      syncBuiltinESMExports();
      const { TCPClientSocketHandle: Client, TCPServerSocketHandle: Server } = await import('polysock');

      // Live clients hold the port, so that it refuses connections and stays ours.
      const handles = [];
      const keep = async (opening) => handles[handles.push(await opening) - 1];
      const v4 = await keep(Server.open({ bind: '127.0.0.1:0' }));
      const v6 = await keep(Server.open({ bind: '[::1]:0' }));
      const hold6 = (port) => keep(Client.open({ bind: '[::1]:' + port, connect: v6.local() }));
      await hold6(v4.local().port);
      const client = await keep(Client.open({ connect: 'localhost:' + v4.local().port }));
      console.log(String(client.peer().address));

      const { port } = (await keep(Client.open({ bind: '127.0.0.1:0', connect: v4.local() }))).local();
      await hold6(port);
      const error = await Client.open({ connect: 'localhost:' + port }).catch((error) => error);
      console.log([error.code, error.message.replaceAll('\\n', ' '), port].join('\\n'));
      for (const handle of handles) handle.terminate();`);
    expect([peer, code]).toEqual(['127.0.0.1', 'ECONNREFUSED']);
    expect(message).toContain(`[::1]:${port}`);
    expect(message).toContain(`127.0.0.1:${port}`);
  });
});
