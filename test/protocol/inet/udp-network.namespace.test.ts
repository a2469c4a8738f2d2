import {
  ConnectedUDPClientSocketHandle,
  ConnectedUDPv4ClientSocketHandle,
  INet4SocketAddress,
  INet6SocketAddress,
  SocketError,
  UDPClientSocketHandle,
  UDPv4ClientSocketHandle,
  UDPv6ClientSocketHandle,
} from 'polysock';
import { beforeAll, describe, expect, it } from 'vitest';
import { open } from '../../support/cleanup.ts';
import { plainPeer } from '../../support/datagram-pairs.ts';
import { CLOSED, failure } from '../../support/failures.ts';
import {
  createVethPair,
  describeInNamespace,
  ip,
  netSysctl,
  type VethPair,
} from '../../support/namespace.ts';
import { isPending } from '../../support/waiting.ts';

describeInNamespace('UDP on a network', () => {
  let veth: VethPair;
  beforeAll(async () => {
    veth = await createVethPair();
  });

  describe.for([
    ['UDPv4', UDPv4ClientSocketHandle, ConnectedUDPv4ClientSocketHandle],
    ['UDP', UDPClientSocketHandle, ConnectedUDPClientSocketHandle],
  ])('%s broadcast', ([, Unconnected, Connected]) => {
    async function openListener() {
      const listener = await open(Unconnected, { bind: '0.0.0.0:0' });
      return { listener, to: `${veth.broadcast}:${listener.local().port}` };
    }

    it('is EACCES unless it is switched on', async () => {
      const { listener, to } = await openListener();
      const sender = await open(Unconnected, { bind: `${veth.a.v4}:0` });
      await expect(sender.writeTo(to, 'forbidden')).rejects.toMatchObject({ code: 'EACCES' });
      sender.protocol.broadcast = true;
      await sender.writeTo(to, 'allowed');
      const { data, from } = await listener.readFrom();
      expect([String(data), String(from)]).toEqual(['allowed', String(sender.local())]);
      sender.protocol.broadcast = false;
      await expect(sender.writeTo(to, 'forbidden')).rejects.toMatchObject({ code: 'EACCES' });
    });

    it('can be switched on before the first write', async () => {
      const { listener, to } = await openListener();
      const sender = await open(Unconnected);
      sender.protocol.broadcast = true;
      await sender.writeTo(to, 'hello');
      expect(String(await listener.read())).toBe('hello');
    });

    it('can be switched on after a refused connect', async () => {
      const { listener, to } = await openListener();
      const sender = await open(Connected);
      await expect(sender.connect(to)).rejects.toMatchObject({ code: 'EACCES' });
      sender.protocol.broadcast = true;
      await sender.connect(to);
      await sender.write('hello');
      expect(String(await listener.read())).toBe('hello');
    });
  });

  describe('on the IPv6 wildcard', () => {
    it('UDP serves both families, and shows and takes plain IPv4 addresses', async () => {
      const server = await open(UDPClientSocketHandle, { bind: '[::]:0' });
      for (const [host, Address] of [
        ['127.0.0.1', INet4SocketAddress],
        ['::1', INet6SocketAddress],
      ]) {
        const peer = await plainPeer(host);
        await peer.send('ping', server.local().port);
        const { from } = await server.readFrom();
        expect(from).toBeInstanceOf(Address);
        expect(String(from)).toBe(peer.address);
        await server.writeTo(from, 'by value');
        await server.writeTo(peer.address, 'by text');
        expect([(await peer.receive()).text, (await peer.receive()).text]).toEqual(['by value', 'by text']);
      }
    });

    it.for([
      ['127.0.0.1', '::1'],
      ['::1', '127.0.0.1'],
    ])('an unbound UDP socket reaches %s and then %s', async (hosts) => {
      const handle = await open(UDPClientSocketHandle);
      for (const host of hosts) {
        const peer = await plainPeer(host);
        await handle.writeTo(peer.address, 'hello');
        expect((await peer.receive()).text).toBe('hello');
      }
    });

    it('ConnectedUDP shows an IPv4 peer plainly', async () => {
      const peer = await plainPeer();
      const handle = await open(ConnectedUDPClientSocketHandle, { bind: '[::]:0', connect: peer.address });
      expect([String(handle.peer()), String(handle.local().address)]).toEqual([peer.address, '127.0.0.1']);
    });

    it.for([
      ['UDPv6', UDPv6ClientSocketHandle, {}],
      ['UDP with v6Only', UDPClientSocketHandle, { v6Only: true }],
    ])('%s leaves the IPv4 port free', async ([, Handle, options]) => {
      const { port } = (await open(Handle, { bind: '[::]:0', ...options })).local();
      const v4 = await open(UDPv4ClientSocketHandle, { bind: `0.0.0.0:${port}` });
      await (await plainPeer()).send('hello', port);
      expect(String(await v4.read())).toBe('hello');
    });

    it('UDPv6 without v6Only shows IPv4 senders as mapped addresses', async () => {
      const server = await open(UDPv6ClientSocketHandle, { bind: '[::]:0', v6Only: false });
      const peer = await plainPeer();
      await peer.send('ping', server.local().port);
      const { from } = await server.readFrom();
      expect(String(from)).toBe(`[::ffff:127.0.0.1]:${peer.port}`);
      await server.writeTo(from, 'pong');
      expect((await peer.receive()).text).toBe('pong');
    });
  });

  describe('addresses out of reach', () => {
    const unrouted = '10.255.0.1:5000';

    it('cannot be bound or connected to', async () => {
      await expect(UDPv4ClientSocketHandle.open({ bind: unrouted })).rejects.toMatchObject({
        code: 'EADDRNOTAVAIL',
      });
      await expect(ConnectedUDPv4ClientSocketHandle.open({ connect: unrouted })).rejects.toMatchObject({
        code: 'ENETUNREACH',
      });
    });

    it('stop a batch halfway', async () => {
      const peer = await plainPeer();
      const handle = await open(UDPv4ClientSocketHandle);
      const batch = [peer.address, unrouted, peer.address].map((to, index) => ({ to, data: `${index}` }));
      const error = await failure(handle.writeManyTo(batch));
      expect(error).toBeInstanceOf(SocketError);
      expect(error).toMatchObject({ code: 'ENETUNREACH', written: 1 });
      expect(String(error.address)).toBe(unrouted);
      await handle.writeTo(peer.address, 'marker');
      expect([(await peer.receive()).text, (await peer.receive()).text]).toEqual(['0', 'marker']);
    });
  });

  describe('with a full send buffer', () => {
    let host = 100;

    /** Datagrams for a neighbour that never answers stay charged to the socket, until a write waits. */
    async function openStalled(options = {}) {
      netSysctl(`ipv4/neigh/${veth.a.name}/mcast_solicit`, 100);
      netSysctl(`ipv4/neigh/${veth.b.name}/mcast_solicit`, 100);
      const silent = `${veth.subnet}.${host++}`;
      const handle = await open(UDPv4ClientSocketHandle, { bind: '0.0.0.0:0', ...options });
      handle.sndbuf = 4096;
      const unstall = () =>
        ip(
          ...[veth.a, veth.b].map(
            ({ name }) => `neighbour replace ${silent} lladdr 02:00:00:ff:ff:ff dev ${name}`,
          ),
        );
      for (let i = 0; i < 100; i++) {
        const write = handle.writeTo(`${silent}:5000`, Buffer.alloc(1000));
        if (await isPending(write)) return { handle, write, unstall };
        await write;
      }
      return expect.unreachable('no write had to wait');
    }

    it('writes wait, and then go out in order', async () => {
      const peer = await plainPeer();
      const { handle, write, unstall } = await openStalled();
      expect(handle.writable()).toBe(false);
      const waiting = [
        handle.writeTo(peer.address, 'one'),
        handle.writeTo(peer.address, 'two'),
        handle.waitWritable(),
      ];
      expect(await isPending(Promise.race(waiting))).toBe(true);
      unstall();
      await Promise.all([write, ...waiting]);
      expect(handle.writable()).toBe(true);
      expect([(await peer.receive()).text, (await peer.receive()).text]).toEqual(['one', 'two']);
    });

    it('a waiting write can be cancelled, and is not sent', async () => {
      const peer = await plainPeer();
      const { handle, write, unstall } = await openStalled();
      const controller = new AbortController();
      const { signal } = controller;
      const cancelled = [
        handle.writeTo(peer.address, 'cancelled', { signal }),
        handle.waitWritable({ signal }),
      ].map(failure);
      controller.abort('stop');
      expect(await Promise.all(cancelled)).toEqual(['stop', 'stop']);
      unstall();
      await Promise.all([write, handle.writeTo(peer.address, 'marker')]);
      expect((await peer.receive()).text).toBe('marker');
    });

    it('close waits for the writes', async () => {
      const peer = await plainPeer();
      const { handle, write, unstall } = await openStalled();
      const last = handle.writeTo(peer.address, 'last words');
      const closing = handle.close();
      expect(await isPending(closing)).toBe(true);
      unstall();
      await Promise.all([write, last, closing]);
      expect((await peer.receive()).text).toBe('last words');
    });

    it('close gives up after closeTimeoutMs', async () => {
      const { handle, write } = await openStalled({ closeTimeoutMs: 20 });
      const abandoned = failure(write);
      await expect(handle.close()).rejects.toMatchObject({ code: 'ETIMEDOUT' });
      expect((await abandoned).code).toBeOneOf([CLOSED.code, 'ETIMEDOUT']);
      expect(handle.closed).toBe(true);
    });

    it('terminate rejects the waiting write', async () => {
      const { handle, write } = await openStalled();
      handle.terminate();
      await expect(write).rejects.toMatchObject(CLOSED);
    });
  });
});
