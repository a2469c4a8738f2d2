import {
  ConnectedUDPClientSocketHandle,
  INet4SocketAddress,
  UDPClientSocketHandle,
  UDPv4ClientSocketHandle,
  UDPv6ClientSocketHandle,
  UNDatagramClientSocketHandle,
} from 'polysock';
import { beforeAll, describe, expect, it } from 'vitest';
import { requireBinding } from '../../../dist/engine/binding/binding.js';
import { hostAndPort } from '../../support/addresses.ts';
import { open } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { describeLink } from '../../support/links.ts';
import { createVethPair, ip, type VethPair } from '../../support/namespace.ts';
import { runScript } from '../../support/subprocess.ts';

const V4 = ['127.0.0.1', '127.0.0.2', '127.0.0.3'];
const V6 = ['::1', 'fd77::2', 'fd77::3'];

describeLink('the way that a datagram leaves', () => {
  let veth: VethPair;
  beforeAll(async () => {
    ip('address add fd77::2/128 dev lo nodad', 'address add fd77::3/128 dev lo nodad');
    veth = await createVethPair();
  });

  async function observer(host: string) {
    const socket = await open(UDPClientSocketHandle, { bind: hostAndPort(host, 0) });
    socket.protocol.receiveInfo = true;
    const next = async () => {
      const { data, from } = await socket.readFrom();
      return { text: `${data}`, source: `${from.address}`, ...socket.protocol.infoOf(data) };
    };
    return { socket, next, port: socket.local().port };
  }

  describe.for(
    [undefined, 'native'].flatMap((engine) => [
      { name: 'IPv4', Handle: UDPv4ClientSocketHandle, any: '0.0.0.0', hosts: V4, engine },
      { name: 'IPv6', Handle: UDPv6ClientSocketHandle, any: '::', hosts: V6, engine },
      { name: 'dual-stack IPv4', Handle: UDPClientSocketHandle, any: '::', hosts: V4, engine },
      { name: 'dual-stack IPv6', Handle: UDPClientSocketHandle, any: '::', hosts: V6, engine },
    ]),
  )('$name, engine $engine', ({ Handle, any, hosts, engine }) => {
    const serve = () => open(Handle, { bind: hostAndPort(any, 0), engine, replyFromDestination: true });

    it('replies come from the address that was asked, singly and in a batch', async () => {
      const [server, client] = [await serve(), await observer(hosts[0])];
      server.protocol.receiveInfo = true;
      server.protocol.receiveInfo = false;
      const asked = [1, 1, 2, 1, 0, 2, 2].map((index) => hosts[index]);
      await client.socket.writeManyTo(
        asked.map((host) => ({ to: hostAndPort(host, server.local().port), data: 'q' })),
      );
      const senders = [];
      while (senders.length < asked.length)
        senders.push(...(await server.readManyFrom()).map(({ from }) => from));
      expect(senders.every((from) => from.equals(client.socket.local()))).toBe(true);
      for (const to of senders) await server.writeTo(to, 'a');
      await server.writeManyTo(senders.map((to) => ({ to, data: 'a' })));
      for (const source of [...asked, ...asked]) expect(await client.next()).toMatchObject({ source });
      await server.writeTo(senders[0], server.protocol.withInfo('a', { tos: 1 }));
      await server.writeTo(senders[0], server.protocol.withInfo('a', { source: hosts[2] }));
      expect(await client.next()).toMatchObject({ source: hosts[1], tos: 1 });
      expect(await client.next()).toMatchObject({ source: hosts[2], tos: 0 });
    });

    it('each of a batch has its own source, TTL and TOS', async () => {
      const [sender, client] = [await open(Handle, { engine }), await observer(hosts[0])];
      sender.protocol.ttl = 9;
      sender.protocol.tos = 0x20;
      const marked = { source: hosts[1], ttl: 3, tos: 0xba };
      const infos = [undefined, marked, marked, marked, { tos: 0 }, { ttl: 255 }, undefined, undefined];
      const to = client.socket.local();
      const list = infos.map((info, n) => ({
        to,
        data: info ? sender.protocol.withInfo(`${n}`, info) : `${n}`,
      }));
      await sender.writeManyTo(list);
      for (const { data } of list) await sender.writeTo(to, data);
      for (const [n, info] of [...infos.entries(), ...infos.entries()])
        expect(await client.next()).toMatchObject({
          text: `${n}`,
          source: hosts[0],
          ttl: 9,
          tos: 0x20,
          ...info,
        });
    });

    it('a connected socket marks its datagrams too', async () => {
      const client = await observer(hosts[0]);
      const sender = await open(ConnectedUDPClientSocketHandle, { connect: client.socket.local(), engine });
      await sender.writeMany([1, 1, 2].map((tos) => sender.protocol.withInfo('x', { tos })));
      for (const tos of [1, 1, 2]) expect(await client.next()).toMatchObject({ tos });
    });
  });

  it.for([
    ['0.0.0.0', 'broadcast'],
    ['::', 'broadcast'],
    ['0.0.0.0', '255.255.255.255'],
    ['0.0.0.0', '224.0.0.1'],
    ['::', 'ff02::1'],
    ['::', 'fe80::2'],
  ])('a server on %s answers a question to %s', async ([any, target]) => {
    const server = await open(UDPClientSocketHandle, {
      bind: hostAndPort(any, 0),
      replyFromDestination: true,
    });
    const v6 = target.includes(':');
    const client = await observer(v6 ? '::' : '0.0.0.0');
    client.socket.protocol.broadcast = true;
    const host = v6 ? `${target}%${veth.a.name}` : target.replace('broadcast', veth.broadcast);
    const question = client.socket.protocol.withInfo('q', { interface: veth.a.name });
    await client.socket.writeTo(hostAndPort(host, server.local().port), question);
    await server.writeTo((await server.readFrom()).from, 'a');
    expect(await client.next()).toMatchObject({
      text: 'a',
      source: expect.stringMatching(/^(10\.0\.|fe80::)/),
    });
  });

  it('a question that waited before the socket was adopted is answered from its destination', async () => {
    const binding = requireBinding('test');
    const fd = binding.socket(2, 2, 0);
    binding.bind(fd, INet4SocketAddress.parse('0.0.0.0:7000').toBytes());
    const client = await observer('127.0.0.1');
    await client.socket.writeTo('127.0.0.2:7000', 'q');
    const server = await open(UDPv4ClientSocketHandle, {
      fd: binding.disown(fd),
      replyFromDestination: true,
    });
    await server.writeTo((await server.readFrom()).from, 'a');
    expect(await client.next()).toMatchObject({ source: '127.0.0.2' });
  });

  it.for([
    ['224.0.0.1', '0.0.0.0'],
    ['ff02::1', '::'],
  ])('a datagram to %s takes the interface that it names', async ([group, any]) => {
    const [sender, client] = [await open(UDPClientSocketHandle), await observer(any)];
    sender.protocol.multicastLoop = false;
    for (const [near, far] of [
      [veth.a, veth.b],
      [veth.b, veth.a],
    ]) {
      await sender.writeTo(
        hostAndPort(group, client.port),
        sender.protocol.withInfo('x', { interface: near.name, ttl: 7 }),
      );
      expect(await client.next()).toMatchObject({ interface: far.name, ttl: 7 });
    }
  });

  it('naming an interface keeps the address that the socket is bound to', async () => {
    const sender = await open(UDPv4ClientSocketHandle, { bind: '127.0.0.3:0' });
    const client = await observer('127.0.0.1');
    await sender.writeTo(client.socket.local(), sender.protocol.withInfo('x', { interface: 'lo' }));
    expect(await client.next()).toMatchObject({ source: '127.0.0.3' });
  });

  it.for(['10.200.0.1', '::1'])('the source %s fails its own datagram of a batch', async (source) => {
    const [sender, client] = [await open(UDPClientSocketHandle), await observer('127.0.0.1')];
    const list = ['a', sender.protocol.withInfo('b', { source }), 'c'];
    const error = await failure(
      sender.writeManyTo(list.map((data) => ({ to: client.socket.local(), data }))),
    );
    expect(error).toMatchObject({ code: expect.stringMatching(/EINVAL|ENETUNREACH/), written: 1 });
  });

  it('a wrong value is refused with its name', async () => {
    const { protocol } = await open(UDPClientSocketHandle);
    for (const info of [{ ttl: 0 }, { tos: 256 }, { source: 1 }, { interface: 1 }, { hops: 1 }])
      expect(() => protocol.withInfo('x', info)).toThrow(Object.keys(info)[0]);
    expect(() => protocol.withInfo('x', { interface: 'absent' })).toThrow(/absent.*ENODEV/);
    expect(() => Reflect.set(protocol, 'receiveErrors', 1)).toThrow('receiveErrors');
    await expect(open(UDPClientSocketHandle, { replyFromDestination: 1 })).rejects.toThrow(
      'replyFromDestination',
    );
    await expect(open(ConnectedUDPClientSocketHandle, { replyFromDestination: true })).rejects.toThrow(
      'connected',
    );
    const unix = await open(UNDatagramClientSocketHandle);
    expect(() => unix.protocol.withInfo('x', {})).toThrow('ENOTSUP');
  });

  it.for([
    ["{ engine: 'node' }", ''],
    ['{}', '1'],
  ])('all of it is ENOTSUP with %s and POLYSOCK_NO_NATIVE=%s', async ([options, off]) => {
    const { stdout } = await runScript(
      `const { UDPClientSocketHandle: UDP } = await import('polysock');
      const { protocol } = await UDP.open(${options});
      for (const use of [
        () => UDP.open({ ...${options}, replyFromDestination: true }),
        async () => protocol.withInfo('x', {}),
        async () => { protocol.receiveErrors = true; },
        () => protocol.readError(),
      ]) await use().catch(({ code }) => console.log(code));`,
      { env: { POLYSOCK_NO_NATIVE: off } },
    );
    expect(stdout).toBe('ENOTSUP\n'.repeat(4));
  });
});
