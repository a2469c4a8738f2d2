import { ConnectedUDPv6ClientSocketHandle, UDPClientSocketHandle, UDPv6ClientSocketHandle } from 'polysock';
import { beforeAll, describe, expect, it } from 'vitest';
import { datagramSuite } from '../../handle/datagram-suite/index.ts';
import { open } from '../../support/cleanup.ts';
import { udpCapabilities } from '../../support/datagram-pairs.ts';
import { createVethPair, describeInNamespace, type VethPair, vethPair } from '../../support/namespace.ts';

describeInNamespace('link-local UDP', () => {
  let veth: VethPair;
  beforeAll(async () => {
    veth = await createVethPair();
  });

  const at = (end, scope, port = 0) => `[${end.linkLocal}%${scope}]:${port}`;

  it.each(['fe80::1', 'ff02::1234'])('says that %s needs a scope', async (host) => {
    await expect(UDPv6ClientSocketHandle.open({ bind: `[${host}]:5000` })).rejects.toThrow(
      `needs its interface, as in [${host}%eth0]:5000`,
    );
  });

  describe.for(['name', 'index'])('with the scope as its %s', (form) => {
    it.for([
      ['UDPv6', UDPv6ClientSocketHandle],
      ['UDP', UDPClientSocketHandle],
    ])('%s binds, sends and replies', async ([, Handle]) => {
      const { a, b } = veth;
      const client = await open(Handle, { bind: at(a, a[form]) });
      const server = await open(Handle, { bind: '[::]:0' });
      await client.writeTo(at(b, a[form], server.local().port), 'ping');
      const { from } = await server.readFrom();
      expect(String(from)).toBeOneOf([b.name, b.index].map((scope) => at(a, scope, client.local().port)));
      await server.writeTo(from, 'pong');
      expect(String(await client.read())).toBe('pong');
    });

    it('connects', async () => {
      const { a, b } = veth;
      const server = await open(UDPv6ClientSocketHandle, { bind: at(b, b[form]) });
      const client = await open(ConnectedUDPv6ClientSocketHandle, {
        connect: at(b, a[form], server.local().port),
      });
      expect(String(client.peer())).toBeOneOf(
        [a.name, a.index].map((scope) => at(b, scope, server.local().port)),
      );
      await client.write('ping');
      await server.writeTo((await server.readFrom()).from, 'pong');
      expect(String(await client.read())).toBe('pong');
    });
  });

  it('tells apart senders that differ only in their link', async () => {
    const server = await open(UDPv6ClientSocketHandle, { bind: '[::]:0' });
    const clients = [];
    const sources = [];
    for (const { a, b } of [veth, await vethPair()]) {
      const client = await open(UDPv6ClientSocketHandle, { bind: at(a, a.name, 5000) });
      await client.writeTo(at(b, a.name, server.local().port), 'ping');
      clients.push(client);
      sources.push((await server.readFrom()).from);
    }
    expect(sources[0].equals(sources[1])).toBe(false);
    await server.writeManyTo(sources.map((to, index) => ({ to, data: `link ${index}` })));
    expect((await Promise.all(clients.map((client) => client.read()))).map(String)).toEqual([
      'link 0',
      'link 1',
    ]);
  });

  it.for(['nosuch0', 9999])('the unknown scope %s is refused, not ignored', async (scope) => {
    const handle = await open(UDPv6ClientSocketHandle, { bind: '[::]:0' });
    const address = at(veth.b, scope, handle.local().port);
    await expect(handle.writeTo(address, 'lost')).rejects.toThrow(String(scope));
    await expect(UDPv6ClientSocketHandle.open({ bind: at(veth.a, scope) })).rejects.toThrow(String(scope));
  });

  datagramSuite([
    {
      ...udpCapabilities,
      name: 'UDPv6 across a veth pair',
      connected: false,
      maxSize: 65_527,
      async open(options) {
        const { a, b } = veth;
        const sender = await UDPv6ClientSocketHandle.open({ bind: at(a, a.name), ...options });
        const receiver = await UDPv6ClientSocketHandle.open({ bind: at(b, b.name), ...options });
        return {
          sender,
          receiver,
          to: at(b, a.name, receiver.local().port),
          from: at(a, b.name, sender.local().port),
        };
      },
    },
  ]);
});
