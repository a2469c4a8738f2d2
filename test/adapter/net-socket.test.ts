// Each script runs on a real `net.Socket` and on ours, and the two records of events must agree.
import { once } from 'node:events';
import net from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import tls from 'node:tls';
import { memoryStreamPair, TCPv4ClientSocketHandle, TLSClientSocketHandle, toNetSocket } from 'polysock';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ca, loopback } from '../support/certificates.js';
import { connectedEnds, listenNode, ownedNodeSocket, tcpV4 } from '../support/stream-pairs.js';

const event = (emitter, name) => new Promise((resolve) => emitter.once(name, resolve));

async function textUntilEnd(socket) {
  let text = '';
  socket.on('data', (chunk) => {
    text += chunk;
  });
  await once(socket, 'end');
  return text;
}

function record(socket, names) {
  const log = [];
  for (const name of names)
    socket.on(name, (value) => log.push([name, value?.code ?? value, socket.readyState, socket.destroyed]));
  return log;
}

const EVENTS = ['end', 'finish', 'error', 'timeout', 'close'];

/** Scripts for a connected socket. `peer` is Node's, and half-open. */
const scripts = {
  async "closes after the peer's end, with no consumer"({ socket, peer }) {
    peer.end();
    await event(socket, 'close');
  },
  async 'notices a reset with no consumer'({ socket, peer }) {
    peer.resetAndDestroy();
    await event(socket, 'close');
  },
  async 'keeps its end behind bytes that nobody has read'({ socket, peer, log }) {
    peer.end('unread');
    await event(socket, 'readable');
    await nextTurn();
    log.push(String(socket.read()));
    socket.resume();
    await event(socket, 'close');
  },
  async 'stays half-open on request'({ socket, peer, log }) {
    socket.allowHalfOpen = true;
    peer.end();
    await event(socket, 'end');
    await nextTurn();
    log.push(socket.readyState);
    const closed = event(socket.end('late'), 'close');
    const [text] = await Promise.all([textUntilEnd(peer), closed]);
    log.push(text);
  },
  async 'reads on after its own end'({ socket, peer, log }) {
    socket.end('question');
    peer.end(`${await textUntilEnd(peer)} answered`);
    const [text] = await Promise.all([textUntilEnd(socket), event(socket, 'close')]);
    log.push(text);
  },
  async 'counts bytes, also after it has closed'({ socket, peer, log }) {
    socket.write('héllo');
    socket.cork();
    socket.write(Buffer.alloc(10));
    log.push(socket.bytesWritten);
    socket.uncork();
    peer.resume().end('abc');
    await event(socket.resume(), 'close');
    log.push(socket.bytesRead, socket.bytesWritten);
  },
  async 'resets with resetAndDestroy'({ socket, peer, log }) {
    socket.resetAndDestroy();
    const [error] = await Promise.all([event(peer, 'error'), event(socket, 'close')]);
    log.push(error.code);
  },
  async 'sends what was written before destroy()'({ socket, peer, log }) {
    socket.write('last ');
    socket.write('words');
    socket.destroy();
    const [text] = await Promise.all([textUntilEnd(peer), event(socket, 'close')]);
    log.push(text);
  },
  async 'reports the error of destroy(error), and sets the flag of close'({ socket }) {
    await event(socket.destroy(Object.assign(new Error('mine'), { code: 'EMINE' })), 'close');
  },
  async 'flushes before destroySoon() closes'({ socket, peer, log }) {
    socket.write(Buffer.alloc(4_000_000, 'x'));
    socket.destroySoon();
    const [text] = await Promise.all([textUntilEnd(peer), event(socket, 'close')]);
    log.push(text.length);
  },
  async "fails a write after the peer's end with EPIPE"({ socket, peer, log }) {
    peer.end();
    await event(socket, 'close');
    log.push((await new Promise((resolve) => socket.write('x', resolve))).code);
  },
  async 'times out and stays open'({ socket, log }) {
    await event(socket.setTimeout(5), 'timeout');
    log.push(socket.timeout);
  },
  async 'pushes back on a writer until drain'({ socket, peer, log }) {
    log.push(socket.write(Buffer.alloc(32 * 1024 * 1024)), socket.writableNeedDrain);
    peer.resume();
    await once(socket, 'drain');
    log.push(socket.writableLength);
  },
  async 'knows both addresses'({ socket, peer, log }) {
    log.push(socket.remoteAddress, socket.remoteFamily, socket.localAddress, socket.pending);
    log.push(socket.remotePort === peer.localPort, socket.address().port === peer.remotePort);
  },
};

const dialNode = (address) => net.connect(Number(address.split(':')[1]), '127.0.0.1');

async function run(script, dial) {
  const { server, address } = await listenNode('127.0.0.1:0');
  const [socket, [peer]] = await Promise.all([dial(address), once(server, 'connection')]);
  const log = record(ownedNodeSocket(socket), EVENTS);
  await script({ socket, peer, log });
  return [...log];
}

const connected = (socket) => once(socket, 'connect').then(() => socket);

describe.each([undefined, 'node'])('toNetSocket beside net.Socket, on the engine %s', (engine) => {
  const open = (connect) => TCPv4ClientSocketHandle.open({ connect, engine });

  describe.each([
    ['a handle', async (address) => toNetSocket(await open(address))],
    ['a promise', (address) => connected(toNetSocket(open(address)))],
  ])('of %s', (_, dial) => {
    it.each(Object.entries(scripts))('%s', async (_, script) => {
      const expected = await run(script, (address) => connected(dialNode(address)));
      expect(expected).not.toEqual([]);
      expect(await run(script, dial)).toEqual(expected);
    });
  });

  async function sideBySide(script) {
    const expected = await script(dialNode);
    expect(await script((address) => toNetSocket(open(address)))).toEqual(expected);
    return expected;
  }

  it('is connecting, and keeps early writes and an early end', async () => {
    const log = await sideBySide(async (dial) => {
      const { server, address } = await listenNode('127.0.0.1:0');
      const socket = ownedNodeSocket(dial(address));
      const log = record(socket, ['connect', 'ready', 'close']);
      log.push(socket.connecting, socket.pending, socket.readyState);
      socket.setNoDelay(true).end('early');
      const [peer] = await once(server, 'connection');
      const text = await textUntilEnd(peer);
      peer.end();
      await event(socket, 'close');
      return [...log, socket.connecting, text];
    });
    expect(log.at(-1)).toBe('early');
  });

  it('gives a failed open as its error', async () => {
    const log = await sideBySide(async (dial) => {
      const { server, address } = await listenNode('127.0.0.1:0');
      await once(server.close(), 'close');
      const socket = dial(address);
      const log = record(socket, ['connect', ...EVENTS]);
      await event(socket, 'close');
      return log;
    });
    expect(log[0][1]).toBe('ECONNREFUSED');
  });

  it('can be destroyed while it connects', async () => {
    const log = await sideBySide(async (dial) => {
      const socket = dial((await listenNode('127.0.0.1:0')).address);
      const log = record(socket, ['connect', ...EVENTS]);
      await event(socket.destroy(), 'close');
      return log;
    });
    expect(log).toEqual([['close', false, 'closed', true]]);
  });
});

describe('toNetSocket', () => {
  it("is Node's own socket for a plain handle, with what had been read ahead", async () => {
    const { client, accepted } = await connectedEnds(tcpV4);
    await accepted.write('one two');
    await accepted.shutdownWrite();
    expect(String(await client.read({ limit: 4 }))).toBe('one ');
    const socket = ownedNodeSocket(toNetSocket(client));
    expect(await textUntilEnd(socket)).toBe('two');

    const plain = await connectedEnds(tcpV4);
    expect(ownedNodeSocket(toNetSocket(plain.client))).toBeInstanceOf(net.Socket);
    expect(plain.client.closed).toBe(true);
  });

  it("keeps a handle's idle timeout", async () => {
    const { client } = await connectedEnds(tcpV4);
    client.idleTimeoutMs = 5;
    expect(await event(ownedNodeSocket(toNetSocket(client)), 'error')).toMatchObject({ code: 'ETIMEDOUT' });
  });

  it('leaves a share open', async () => {
    const { client, accepted } = await connectedEnds(tcpV4);
    await event(toNetSocket(client.share()).destroy(), 'close');
    await client.write('still here');
    expect(String(await accepted.read())).toBe('still here');
  });

  it('works in memory', async () => {
    const [near, far] = memoryStreamPair();
    const socket = toNetSocket(near).end('ping');
    expect(String(await far.read())).toBe('ping');
    await far.write('pong');
    await far.close();
    expect(await textUntilEnd(socket)).toBe('pong');
  });

  it('looks like a TLSSocket over TLS', async () => {
    const options = { ca, servername: 'localhost', ALPNProtocols: ['h2'] };
    const server = tls.createServer({ ...loopback, ALPNProtocols: ['h2'] }, ownedNodeSocket);
    onTestFinished(() => void server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const { port } = server.address();
    async function looks(socket) {
      await once(ownedNodeSocket(socket), 'secureConnect');
      const { encrypted, authorized, alpnProtocol, remotePort } = socket;
      const { fingerprint256 } = socket.getPeerCertificate();
      return { encrypted, authorized, alpnProtocol, remotePort, fingerprint256, is: socket.getProtocol() };
    }
    const ours = await looks(
      toNetSocket(TLSClientSocketHandle.open({ connect: `127.0.0.1:${port}`, ...options })),
    );
    expect(ours).toEqual(await looks(tls.connect({ host: '127.0.0.1', port, ...options })));
    expect(ours).toMatchObject({ authorized: true, alpnProtocol: 'h2' });
  });

  it('refuses a closed handle, a listener and an unknown option', async () => {
    const { client, accepted } = await connectedEnds(tcpV4);
    await client.close();
    expect(() => toNetSocket(client)).toThrow(expect.objectContaining({ code: 'ERR_SOCKET_CLOSED' }));
    const listener = await tcpV4.listen();
    expect(() => toNetSocket(listener)).toThrow(/client|server/);
    expect(() => toNetSocket(accepted, { halfOpen: true })).toThrow(/halfOpen/);
  });
});
