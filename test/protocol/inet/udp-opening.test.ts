import {
  AddressError,
  ConnectedUDPv4ClientSocketHandle,
  ConnectedUDPv6ClientSocketHandle,
  SocketError,
  UDPv4ClientSocketHandle,
  UDPv6ClientSocketHandle,
} from 'polysock';
import { describe, expect, it } from 'vitest';
import { numbered } from '../../support/bytes.ts';
import { open } from '../../support/cleanup.ts';
import { plainPeer, udpKinds } from '../../support/datagram-pairs.ts';
import { openDescriptors } from '../../support/descriptors.ts';
import { CLOSED, expectWrongArgument, failure } from '../../support/failures.ts';
import { eventually } from '../../support/waiting.ts';

const reason = new Error('cancelled by the test');

describe.for(udpKinds)('$name', ({ Unconnected, Connected, host, bind }) => {
  it('binds after opening, and serves a read that was already waiting', async () => {
    const peer = await plainPeer(host);
    const handle = await open(Unconnected);
    const read = handle.read();
    await handle.bind(bind);
    expect(String(handle.local().address)).toBe(host);
    await peer.send('hello', handle.local().port);
    expect(String(await read)).toBe('hello');
  });

  it('binds itself at its first write, and keeps the order of those behind it', async () => {
    const peer = await plainPeer(host);
    const handle = await open(Unconnected);
    await Promise.all(numbered(5).map((text) => handle.writeTo(peer.address, text)));
    for (const text of numbered(5))
      expect(await peer.receive()).toMatchObject({ text, port: handle.local().port });
    await peer.send('answer', handle.local().port);
    expect(String((await handle.readFrom()).from)).toBe(peer.address);
  });

  it('is done with the buffer of a first write once that has settled', async () => {
    const peer = await plainPeer(host);
    const handle = await open(Unconnected);
    const buffer = Buffer.from('original');
    await handle.writeTo(peer.address, buffer);
    buffer.fill(0);
    expect((await peer.receive()).text).toBe('original');
  });

  it('close waits for a first write that is still binding', async () => {
    const peer = await plainPeer(host);
    const handle = await open(Unconnected);
    await Promise.all([handle.writeTo(peer.address, 'last words'), handle.close()]);
    expect((await peer.receive()).text).toBe('last words');
  });

  it('gives ENOTCONN until it is connected', async () => {
    const peer = await plainPeer(host);
    const handle = await open(Connected, { bind });
    const notConnected = { code: 'ENOTCONN' };
    await expect(handle.write('early')).rejects.toMatchObject(notConnected);
    await expect(handle.writeMany(['early'])).rejects.toMatchObject(notConnected);
    await expect(handle.read()).rejects.toMatchObject(notConnected);
    expect(() => handle.peer()).toThrow(expect.objectContaining(notConnected));

    const { port } = handle.local();
    await handle.connect(peer.address);
    expect(String(handle.peer())).toBe(peer.address);
    await handle.write('hello');
    expect(await peer.receive()).toMatchObject({ text: 'hello', port });
  });

  it('a taken address is EADDRINUSE, and leaves no descriptor', async () => {
    const peer = await plainPeer(host);
    const before = openDescriptors();
    const error = await failure(Unconnected.open({ bind: peer.address }));
    expect(error).toBeInstanceOf(SocketError);
    expect(error).toMatchObject({ code: 'EADDRINUSE', syscall: 'bind', cause: expect.anything() });
    expect(String(error.address)).toBe(peer.address);
    await eventually(() => expect(openDescriptors()).toBeLessThanOrEqual(before));
  });

  it('can bind again after a failed bind, but not after one that worked', async () => {
    const peer = await plainPeer(host);
    const handle = await open(Unconnected);
    await expect(handle.bind(peer.address)).rejects.toMatchObject({ code: 'EADDRINUSE' });
    await handle.bind(bind);
    await expect(handle.bind(bind)).rejects.toBeInstanceOf(SocketError);
    await handle.writeTo(peer.address, 'hello');
    expect(await peer.receive()).toMatchObject({ text: 'hello', port: handle.local().port });
  });

  it('a cancelled open rejects with the reason, and leaves no descriptor', async () => {
    const peer = await plainPeer(host);
    const before = openDescriptors();
    expect(await failure(Unconnected.open({ bind, signal: AbortSignal.abort(reason) }))).toBe(reason);

    const controller = new AbortController();
    const opening = failure(Connected.open({ bind, connect: peer.address, signal: controller.signal }));
    controller.abort(reason);
    expect(await opening).toBe(reason);
    await eventually(() => expect(openDescriptors()).toBeLessThanOrEqual(before));
  });

  it('the signal of an open has no hold on the open socket', async () => {
    const peer = await plainPeer(host);
    const controller = new AbortController();
    const handle = await open(Connected, { connect: peer.address, signal: controller.signal });
    controller.abort();
    await handle.write('hello');
    expect((await peer.receive()).text).toBe('hello');
  });

  it('can connect after a cancelled connect', async () => {
    const [abandoned, peer] = [await plainPeer(host), await plainPeer(host)];
    const handle = await open(Connected, { bind });
    const controller = new AbortController();
    const connecting = failure(handle.connect(abandoned.address, { signal: controller.signal }));
    controller.abort(reason);
    expect(await connecting).toBe(reason);
    await handle.connect(peer.address);
    await handle.write('hello');
    expect((await peer.receive()).text).toBe('hello');
  });

  it('terminating during a bind or connect rejects it, and leaves no descriptor', async () => {
    const peer = await plainPeer(host);
    const before = openDescriptors();
    for (const start of [(handle) => handle.bind(bind), (handle) => handle.connect(peer.address)]) {
      const handle = await open(Connected);
      const pending = failure(start(handle));
      handle.terminate();
      expect(await pending).toMatchObject(CLOSED);
      expect(await failure(start(handle))).toMatchObject(CLOSED);
    }
    await eventually(() => expect(openDescriptors()).toBeLessThanOrEqual(before));
  });

  it('writeTo refuses host names and malformed addresses', async () => {
    const peer = await plainPeer(host);
    const handle = await open(Unconnected, { bind });
    for (const to of [`localhost:${peer.port}`, host, '', '127.0.0.1:65536', '/no/such.sock']) {
      expect(await failure(handle.writeTo(to, 'lost')), to).toBeInstanceOf(AddressError);
      const batch = [peer.address, to].map((to) => ({ data: 'lost', to }));
      expect(await failure(handle.writeManyTo(batch)), to).toBeInstanceOf(AddressError);
    }
    await handle.writeTo(peer.address, 'marker');
    expect((await peer.receive()).text).toBe('marker');
  });

  it('port 0 is no destination', async () => {
    const handle = await open(Unconnected, { bind });
    for (const error of [
      await failure(handle.writeTo(bind, 'lost')),
      await failure(Connected.open({ connect: bind })),
    ]) {
      expect(error).toSatisfy((value) => value instanceof AddressError || value instanceof SocketError);
    }
    expect(handle.closed).toBe(false);
  });
});

describe('addresses', () => {
  it.for([
    ['UDPv4', UDPv4ClientSocketHandle, ConnectedUDPv4ClientSocketHandle, '::1'],
    ['UDPv6', UDPv6ClientSocketHandle, ConnectedUDPv6ClientSocketHandle, '127.0.0.1'],
  ])('%s refuses the other family', async ([, Unconnected, Connected, host]) => {
    const { address } = await plainPeer(host);
    await expect(Unconnected.open({ bind: address })).rejects.toBeInstanceOf(AddressError);
    await expect(Connected.open({ connect: address })).rejects.toBeInstanceOf(AddressError);
    await expect((await open(Unconnected)).writeTo(address, 'lost')).rejects.toBeInstanceOf(AddressError);
  });

  it('bind and connect resolve host names', async () => {
    const server = await open(UDPv4ClientSocketHandle, { bind: 'localhost:0' });
    const client = await open(ConnectedUDPv4ClientSocketHandle, {
      connect: `localhost:${server.local().port}`,
    });
    expect(String(client.peer())).toBe(`127.0.0.1:${server.local().port}`);
    await client.write('hello');
    expect(String(await server.read())).toBe('hello');
  });

  it.for(['127.0.0.010', '127.1', '0x7f.0.0.1', '2130706433'])(
    '%s never reaches the resolver',
    async (host) => {
      const { port } = await plainPeer();
      const error = await failure(ConnectedUDPv4ClientSocketHandle.open({ connect: `${host}:${port}` }));
      expect(error).toBeInstanceOf(AddressError);
      expect(error.message).toContain(host);
      await expect(UDPv4ClientSocketHandle.open({ bind: `${host}:0` })).rejects.toBeInstanceOf(AddressError);
    },
  );
});

describe('open options', () => {
  it.for([
    ['maxQueuedDatagrams', -1],
    ['maxQueuedDatagrams', 1.5],
    ['maxQueuedBytes', Number.NaN],
    ['maxQueuedBytes', '1024'],
    ['closeTimeoutMs', -1],
    ['reuseAddress', 'yes'],
    ['reusePort', 1],
    ['v6Only', 'no'],
    ['signal', {}],
    ['reuseAddr', true],
  ])('refuses %s: %o by name', async ([name, value]) => {
    const error = await failure(UDPv6ClientSocketHandle.open({ bind: '[::1]:0', [name]: value }));
    expectWrongArgument(error, new RegExp(name));
  });

  it('an unconnected protocol refuses connect', async () => {
    const { address } = await plainPeer();
    await expect(UDPv4ClientSocketHandle.open({ connect: address })).rejects.toThrow(/connect/i);
  });
});
