// Each script runs on one of Node's sockets and on one of ours, and must see the same.
import { once } from 'node:events';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import {
  memoryStreamPair,
  TCPv4ClientSocketHandle,
  TLSClientSocketHandle,
  toNetSocket,
  UDPv4ClientSocketHandle,
} from 'polysock';
import { describe, expect, it } from 'vitest';
import { ca, loopback } from '../support/certificates.ts';
import { owned, ownedNodeSocket } from '../support/cleanup.ts';
import { readAll } from '../support/reading.ts';
import { connectedEnds, nodeTcp, tcpV4, tlsStream, unixStream } from '../support/stream-pairs.ts';
import { runScript } from '../support/subprocess.ts';
import { nextEvent } from '../support/waiting.ts';
import { FLOOD_BYTES } from './support.ts';

const target = (server) => ({ host: '127.0.0.1', port: server.local().port });
const connectPlain = (server, options?) => net.connect({ ...target(server), ...options });
const connectTLS = (server, options?) => tls.connect({ ...target(server), ca, ...options });

/** Notes a socket's events, and gives them after its `'close'`. */
function record(socket, names = ['end', 'finish', 'error', 'timeout']) {
  const seen = [];
  ownedNodeSocket(socket);
  for (const name of names) socket.on(name, (error) => seen.push(error?.code ?? name));
  return nextEvent(socket, 'close').then((hadError) => [...seen, `close ${hadError}`, socket.readyState]);
}

const node = (kind, connect, ready) => async (options) => {
  const server = await kind.listen();
  const socket = connect(server, options);
  const [peer] = await Promise.all([server.accept(), once(socket, ready)]);
  return { socket, peer: owned(peer) };
};
const ours =
  (kind, give = (handle) => handle) =>
  async (options) => {
    const { client, accepted } = await connectedEnds(kind);
    const socket = toNetSocket(give(client), options);
    if (socket.connecting) await once(socket, 'connect');
    return { socket, peer: accepted };
  };
const promised = (handle) => Promise.resolve(handle);
const inMemory = async (options) => {
  const [handle, peer] = memoryStreamPair().map(owned);
  return { socket: toNetSocket(handle, options), peer };
};
const plain = node(tcpV4, connectPlain, 'connect');

/** Each is given the socket, its peer's handle, and a promise of the socket's events. */
const scripts = {
  async "closes after the peer's end, with no consumer"(_, peer) {
    await peer.shutdownWrite();
    return peer.read();
  },
  async 'keeps what came for a late consumer, and counts bytes'(socket, peer) {
    await peer.write('abc');
    socket.write('é');
    const counted = socket.bytesWritten;
    await peer.readExactly(2);
    await peer.shutdownWrite();
    const chunks = [];
    await nextEvent(
      socket.on('data', (chunk) => chunks.push(chunk)),
      'close',
    );
    return [chunks.join(''), counted, socket.bytesRead, socket.bytesWritten];
  },
  async 'writes on after the end with allowHalfOpen'(socket, peer) {
    await Promise.all([peer.shutdownWrite(), nextEvent(socket, 'end')]);
    await new Promise(setImmediate);
    const { readyState } = socket;
    socket.end('late');
    return [readyState, await text(peer)];
  },
  async 'reads on after its own end'(socket, peer) {
    socket.end('question');
    const question = await text(peer);
    const { readyState } = socket;
    await peer.write('answer');
    await peer.shutdownWrite();
    return [question, readyState, String(await nextEvent(socket, 'data'))];
  },
  async "fails a write after the peer's end"(socket, peer, events) {
    await Promise.all([peer.shutdownWrite(), events]);
    return new Promise((resolve) => socket.write('x', (error) => resolve(error.code)));
  },
  async 'notices a reset with no consumer'(socket, peer) {
    // Node misses a reset that comes in one poll with data, such as TLS's session tickets.
    await Promise.all([peer.write('unread'), nextEvent(socket, 'readable')]);
    peer.terminate();
  },
  async 'closes with its flag after destroy(error)'(socket, peer) {
    socket.destroy(Object.assign(new Error('mine'), { code: 'MINE' }));
    return [socket.destroyed, socket.pending, await peer.read().catch(() => null)];
  },
  async 'sends writes that came before destroy(), over TCP'(socket, peer) {
    const reused = Buffer.from('one');
    const results = [socket.write(reused), socket.write('two'), socket.write('three')];
    socket.destroy();
    return [results, await text(peer)];
  },
  async 'resets, over TCP'(socket, peer) {
    socket.resetAndDestroy();
    return peer.read().catch((error) => error.code);
  },
  async 'sends all before destroySoon() closes'(socket, peer) {
    const roomy = socket.write(Buffer.alloc(FLOOD_BYTES));
    socket.destroySoon();
    return [roomy, (await readAll(peer)).length, socket.bytesWritten];
  },
  async 'closes over a write that is stuck, and calls it back'(socket) {
    const calledBack = new Promise((resolve) => socket.write(Buffer.alloc(FLOOD_BYTES), resolve));
    socket.destroy();
    await calledBack;
  },
  async 'times out, and stays open'(socket) {
    await new Promise((resolve) => socket.setTimeout(5, resolve));
    const state = [socket.timeout, socket.readyState, socket.pending, socket.connecting, socket.isPaused()];
    socket.destroy();
    return state;
  },
};

describe.each([
  ['TCP', plain, ours(tcpV4)],
  ["TCP on Node's engine", plain, ours(nodeTcp)],
  ['a promise of TCP', plain, ours(tcpV4, promised)],
  ["a promise of TCP on Node's engine", plain, ours(nodeTcp, promised)],
  ['memory', plain, inMemory],
  ['TLS', node(tlsStream, connectTLS, 'secureConnect'), ours(tlsStream)],
])("toNetSocket over %s, beside Node's socket", (kind, reference, subject) => {
  for (const [name, script] of Object.entries(scripts)) {
    if (kind === 'TLS' && name.endsWith('over TCP')) continue;
    it(name, async () => {
      const run = async (open) => {
        const { socket, peer } = await open({ allowHalfOpen: name.includes('allowHalfOpen') });
        const events = record(socket);
        return { result: await script(socket, peer, events), events: await events };
      };
      expect(await run(subject)).toEqual(await run(reference));
    });
  }
});

describe("toNetSocket while connecting, beside Node's socket", () => {
  const dial = (server) => toNetSocket(TCPv4ClientSocketHandle.open({ connect: server.local() }));
  const ALL = ['connect', 'ready', 'finish', 'end', 'error'];
  const same = async (script) =>
    expect(await script(dial, await tcpV4.listen())).toEqual(
      await script(connectPlain, await tcpV4.listen()),
    );

  it('holds writes, options and the end, and then has addresses', () =>
    same(async (connect, server) => {
      const socket = connect(server).setNoDelay().setKeepAlive(true, 5000);
      const events = record(socket, ALL);
      socket.write('a');
      const before = [socket.connecting, socket.pending, socket.readyState, socket.remoteAddress];
      socket.end('b');
      const { bytesWritten } = socket;
      const peer = owned(await server.accept());
      const sent = await text(peer);
      expect([socket.remotePort, socket.localPort]).toEqual([server.local().port, peer.peer().port]);
      const after = [socket.remoteAddress, socket.remoteFamily, socket.address().address];
      await peer.close();
      return [before, bytesWritten, sent, after, await events];
    }));

  it('reports a failed open', () =>
    same(async (connect, server) => {
      const local = server.local();
      await server.close();
      const socket = connect({ local: () => local });
      const written = new Promise((resolve) => socket.write('x', (error) => resolve(error.code)));
      return [await record(socket, ALL), await written];
    }));

  it('never connects after destroy()', () =>
    same((connect, server) => record(connect(server).destroy(), ALL)));

  it('resets once it has connected', () =>
    same((connect, server) => record(connect(server).resetAndDestroy(), ALL)));

  it('looks like a TLSSocket, which takes a bare end for a clean one', async () => {
    const look = async (connect) => {
      const server = await tcpV4.listen();
      const socket = connect(server);
      const events = record(socket, ['secureConnect', ...ALL]);
      const raw = toNetSocket(await server.accept());
      const peer = ownedNodeSocket(new tls.TLSSocket(raw, { isServer: true, ...loopback }));
      await Promise.all([once(socket, 'secureConnect'), once(peer, 'secure')]);
      const { encrypted, authorized, alpnProtocol } = socket;
      const members = [encrypted, authorized, alpnProtocol, socket.getProtocol()];
      const { subject } = socket.getPeerCertificate();
      raw.end();
      return [members, subject, await events];
    };
    const dialTLS = (server) => toNetSocket(TLSClientSocketHandle.open({ connect: server.local(), ca }));
    expect(await look(dialTLS)).toEqual(await look(connectTLS));
  });

  it('fails at a bare end of TLS if the handle was asked to', async () => {
    const server = await tcpV4.listen();
    const socket = toNetSocket(
      TLSClientSocketHandle.open({ connect: server.local(), ca, requireCloseNotify: true }),
    );
    const raw = toNetSocket(await server.accept());
    const peer = ownedNodeSocket(new tls.TLSSocket(raw, { isServer: true, ...loopback }));
    await Promise.all([once(socket, 'secureConnect'), once(peer, 'secure')]);
    raw.end();
    await expect(text(socket)).rejects.toMatchObject({ code: 'ERR_UNEXPECTED_EOF' });
  });

  it("carries Node's TLS, which keeps its data when the peer closes", () =>
    same(async (connect) => {
      const server = await tlsStream.listen();
      const socket = tls.connect({ socket: connect(server), ca, servername: 'localhost' });
      const events = record(socket);
      const peer = await server.accept();
      await peer.write('bye');
      await peer.close();
      await nextEvent(socket, 'readable');
      return [String(socket.read()), await events];
    }));

  it('keeps the process alive, unless it is unreferenced', async () => {
    const server = await tcpV4.listen();
    const program = (call) => `
      import { TCPv4ClientSocketHandle, toNetSocket } from 'polysock';
      const socket = toNetSocket(TCPv4ClientSocketHandle.open({ connect: '${server.local()}' })).${call}();
      socket.on('end', () => console.log('end'));`;
    expect(await runScript(program('unref'))).toMatchObject({ code: 0, stdout: '' });
    await (await server.accept()).close();
    const [result] = await Promise.all([
      runScript(program('ref')),
      server.accept().then((peer) => peer.close()),
    ]);
    expect(result).toMatchObject({ code: 0, stdout: 'end\n' });
  });
});

describe('toNetSocket and its handle', () => {
  it.each([tcpV4, nodeTcp, unixStream])(
    "gives a plain $name connection to Node's own socket",
    async (kind) => {
      const { client, accepted } = await connectedEnds(kind);
      const socket = ownedNodeSocket(toNetSocket(client));
      expect([socket instanceof net.Socket, client.closed]).toEqual([true, true]);
      client.terminate();
      await client.close();
      socket.end('still here');
      expect(await text(accepted)).toBe('still here');
    },
  );

  it.each([tcpV4, nodeTcp, tlsStream])('gives what $name had read ahead first', async (kind) => {
    const { client, accepted } = await connectedEnds(kind);
    await accepted.write('head:rest');
    await client.readUntil(':');
    const socket = ownedNodeSocket(toNetSocket(client));
    await accepted.write(' and more');
    await accepted.shutdownWrite();
    expect([await text(socket), socket.bytesRead]).toEqual(['rest and more', 13]);
  });

  it('leaves a share working, and closes with it', async () => {
    const { client, accepted } = await connectedEnds(tcpV4);
    await record(toNetSocket(client.share()).setNoDelay().destroy(new Error('mine')));
    await client.write('mine');
    expect([client.protocol.nodelay, String(await accepted.read())]).toEqual([true, 'mine']);
    const events = record(toNetSocket(client.share()));
    await client.close();
    expect(await events).toEqual(['close false', 'closed']);
  });

  it("keeps the handle's idle timeout", async () => {
    const { client } = await connectedEnds(tcpV4);
    client.idleTimeoutMs = 5;
    expect(await record(toNetSocket(client))).toEqual(['ETIMEDOUT', 'close true', 'closed']);
  });

  it('frees a handle that comes after destroy(), or whose writes are stuck', async () => {
    const [late] = memoryStreamPair().map(owned);
    toNetSocket(promised(late)).destroy();
    await late.waitClosed();
    const [stuck] = memoryStreamPair().map(owned);
    const socket = toNetSocket(stuck);
    socket.write(Buffer.alloc(FLOOD_BYTES));
    socket.destroy();
    await stuck.waitClosed();
  });

  it.each([promised, (handle) => handle])('answers connect() with the event', async (give) => {
    const { client } = await connectedEnds(tcpV4);
    const socket = ownedNodeSocket(toNetSocket(give(client)));
    await new Promise<void>((resolve) => socket.connect(socket.remotePort ?? 0, resolve));
    expect(socket.readyState).toBe('open');
  });

  it('refuses bad input', async () => {
    const [handle] = memoryStreamPair().map(owned);
    const udp = owned(await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' }));
    const unconnected = owned(await TCPv4ClientSocketHandle.open());
    const server = await tcpV4.listen();
    expect(() => toNetSocket(undefined)).toThrow(TypeError);
    expect(() => toNetSocket(udp)).toThrow(/stream/i);
    expect(() => toNetSocket(server)).toThrow(/client handle/);
    expect(() => toNetSocket(unconnected)).toThrow(/ENOTCONN/);
    expect(() => toNetSocket(handle, { allowHalfOpen: 1 })).toThrow(/allowHalfOpen/);
    expect(() => toNetSocket(handle, { halfOpen: true })).toThrow(/halfOpen/);
    expect(await nextEvent(toNetSocket(promised(7)), 'error')).toBeInstanceOf(TypeError);
    await handle.close();
    expect(() => toNetSocket(handle)).toThrow(/closed/);
  });
});
