import { readFileSync } from 'node:fs';
import {
  ConnectedRawV4ClientSocketHandle,
  ConnectedUDPClientSocketHandle,
  RawV4ClientSocketHandle,
  UDPClientSocketHandle,
} from 'polysock';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { open } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { describeLink } from '../../support/links.ts';
import { createVethPair, netSysctl, type VethPair } from '../../support/namespace.ts';

describeLink('connecting again', () => {
  let one: VethPair;
  let two: VethPair;
  beforeAll(async () => {
    [one, two] = [await createVethPair(), await createVethPair()];
  });

  describe.for([undefined, 'native', 'node'])('UDP on engine %s', (engine) => {
    const client = (options = {}) => open(ConnectedUDPClientSocketHandle, { engine, ...options });

    /** Connects to a new peer on `host`, and gives the sender that the peer sees. An answer must come back. */
    async function visit(socket, host: string) {
      const peer = await open(UDPClientSocketHandle, { bind: '[::]:0', replyFromDestination: true });
      await socket.connect(`${host}:${peer.local().port}`);
      await socket.write('question');
      const { from } = await peer.readFrom();
      await peer.writeTo(from, 'answer');
      expect(String(await socket.read())).toBe('answer');
      return String(from);
    }

    it('keeps the device and the port', async () => {
      const socket = await client();
      socket.protocol.device = one.a.name;
      const first = await visit(socket, `[fe80::2%${one.a.name}]`);
      for (let round = 0; round < 2; round++) {
        expect(await visit(socket, `[fe80::2%${one.a.name}]`)).toBe(first);
        expect(socket.protocol.device).toBe(one.a.name);
      }
    });

    it('keeps a device that was set while connected', async () => {
      const socket = await client({ connect: `${one.b.v4}:9` });
      const { port } = socket.local();
      socket.protocol.device = one.a.name;
      for (const host of [7, 8]) await socket.connect(`${one.subnet}.${host}:9`);
      expect([socket.protocol.device, socket.local().port]).toEqual([one.a.name, port]);
    });

    it("takes the new route's source, in either family", async () => {
      const socket = await client({ bind: '[::]:0' });
      const { port } = socket.local();
      for (const host of ['127.0.0.1', one.a.v4, two.a.v4, `[${one.a.v6}]`, `[${two.a.v6}]`, one.a.v4])
        expect(await visit(socket, host)).toBe(`${host}:${port}`);
    });

    it('is not tied to the link of a link-local peer that it has left', async () => {
      const socket = await client();
      await visit(socket, `[fe80::2%${one.a.name}]`);
      const { port } = socket.local();
      expect(await visit(socket, `[fe80::2%${two.a.name}]`)).toBe(`[fe80::1%${two.b.name}]:${port}`);
      expect(await visit(socket, '[::1]')).toBe(`[::1]:${port}`);
      expect(socket.protocol.device).toBeUndefined();
    });

    it('keeps an address that it was bound to', async () => {
      const socket = await client({ bind: `${one.a.v4}:0` });
      const local = String(socket.local());
      for (const host of [one.b.v4, two.a.v4]) expect(await visit(socket, host)).toBe(local);
      const scoped = await client({ bind: `[fe80::1%${one.a.name}]:0` });
      const first = await visit(scoped, `[fe80::2%${one.a.name}]`);
      expect(await visit(scoped, `[fe80::2%${one.a.name}]`)).toBe(first);
    });

    it("does not blame the new peer for the old one's refusal", async () => {
      const peer = await open(UDPClientSocketHandle, { bind: '127.0.0.1:0' });
      const socket = await client({ connect: '127.0.0.1:9' });
      await Promise.all([socket.write('anyone?'), socket.connect(peer.local())]);
      await socket.write('hello');
      expect(String(await peer.read())).toBe('hello');
    });

    it('is an error when no port is free, and works once one is', async () => {
      const range = readFileSync('/proc/sys/net/ipv4/ip_local_port_range', 'utf8');
      onTestFinished(() => netSysctl('ipv4/ip_local_port_range', range));
      netSysctl('ipv4/ip_local_port_range', '20000 20000');
      const holder = await open(UDPClientSocketHandle, { bind: '[::]:20000' });
      const socket = await client();
      expect((await failure(socket.connect('127.0.0.1:9'))).code).toMatch(/^(EAGAIN|EADDRINUSE)$/);
      await holder.close();
      await socket.connect('127.0.0.1:9');
      expect(socket.local().port).toBe(20000);
    });
  });

  it('a raw socket keeps its device and its first source, and goes on receiving', async () => {
    const peer = await open(RawV4ClientSocketHandle, { ipProtocol: 253, bind: '127.0.0.3' });
    const socket = await open(ConnectedRawV4ClientSocketHandle, { ipProtocol: 253 });
    socket.protocol.device = 'lo';
    for (const host of ['127.0.0.2', '127.0.0.3']) await socket.connect(host);
    await socket.write('question');
    await peer.writeTo((await peer.readFrom()).from, 'answer');
    expect([String((await socket.read()).subarray(20)), socket.protocol.device]).toEqual(['answer', 'lo']);
    await socket.connect(two.b.v4);
    expect(String(socket.local().address)).toBe('127.0.0.1');
  });
});
