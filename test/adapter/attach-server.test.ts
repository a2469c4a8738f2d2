import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import { attachServer, memoryStreamPair, TCPv4ServerSocketHandle } from 'polysock';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ca, loopback } from '../support/certificates.ts';
import { owned, ownedNodeSocket } from '../support/cleanup.ts';
import { nodeTcp, tcpV4, tlsStream, unixStream } from '../support/stream-pairs.ts';
import { runScript } from '../support/subprocess.ts';
import { eventually, nextEvent } from '../support/waiting.ts';

const HOST = '127.0.0.1';
const GET = 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n';
const closed = (socket) => nextEvent(socket.resume(), 'close');
const close = (server) => new Promise((resolve) => server.close(resolve));
const attachedTo = (kind, options?) => async (server) => attachServer(await kind.listen(options), server);

// Node's own `listen` is a row, so every expectation here is true of it too.
describe.each([
  ['its own listen', (server) => once(server.listen(0, HOST), 'listening'), false],
  ['TCP', attachedTo(tcpV4), false],
  ["TCP on Node's engine", attachedTo(nodeTcp), false],
  ['TCP whose handles stay', attachedTo(tcpV4, { idleTimeoutMs: 60_000 }), false],
  ['TLS', attachedTo(tlsStream, { ALPNProtocols: ['h2'] }), true],
])('a server on %s', (_, listen, encrypted) => {
  async function start(server, secure = false) {
    onTestFinished(() => void server.close());
    await listen(server);
    const to = { host: HOST, port: server.address().port };
    const ALPNProtocols = 'updateSettings' in server && secure ? ['h2'] : undefined;
    return () =>
      ownedNodeSocket(secure || encrypted ? tls.connect({ ...to, ca, ALPNProtocols }) : net.connect(to));
  }

  it('has its address, and emits listening and close once', async () => {
    const events = [];
    const server = net.createServer();
    for (const name of ['listening', 'close']) server.on(name, () => events.push(name));
    await start(server);
    expect(server.address()).toEqual({ address: HOST, family: 'IPv4', port: expect.any(Number) });
    expect(() => server.listen(0, HOST)).toThrow(/more than once/);
    expect([server.listening, await close(server)]).toEqual([true, undefined]);
    expect([server.listening, server.address(), events]).toEqual([false, null, ['listening', 'close']]);
  });

  it('follows allowHalfOpen and pauseOnConnect', async () => {
    const server = net.createServer({ allowHalfOpen: true, pauseOnConnect: true });
    const client = (await start(server))().end('question');
    const [socket] = await once(server, 'connection');
    expect([socket.isPaused(), socket.bytesRead, socket.server]).toEqual([true, 0, server]);
    await once(socket.resume(), 'end');
    await new Promise(setImmediate);
    socket.end('answer');
    expect(await text(client)).toBe('answer');
  });

  it('drops clients beyond maxConnections', async () => {
    const server = Object.assign(net.createServer(ownedNodeSocket), { maxConnections: 1 });
    const dial = await start(server);
    dial();
    const [first] = await once(server, 'connection');
    const [[dropped]] = await Promise.all([once(server, 'drop'), closed(dial())]);
    expect(dropped).toMatchObject({ remoteAddress: HOST, localPort: server.address().port });
    expect(await new Promise((resolve) => server.getConnections((_, count) => resolve(count)))).toBe(1);
    await closed(first.destroy());
    dial();
    await once(server, 'connection');
  });

  describe.each([
    ['http', (options?) => http.createServer(options), false],
    ['https', (options?) => https.createServer({ ...loopback, ...options }), true],
  ])('%s', (_, create, secure) => {
    const quick = { connectionsCheckingInterval: 5 };

    it('tells the addresses of a request', async () => {
      const server = create();
      const client = (await start(server, secure))();
      client.write(GET);
      const [{ socket }] = await once(server, 'request');
      expect([socket.remoteAddress, socket.remotePort, socket.localPort, Boolean(socket.encrypted)]).toEqual([
        HOST,
        client.localPort,
        server.address().port,
        secure || encrypted,
      ]);
    });

    it.each([
      ['headersTimeout', { ...quick, headersTimeout: 20 }, 'GET / HT'],
      [
        'requestTimeout',
        { ...quick, requestTimeout: 20 },
        'PUT / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n',
      ],
    ])('keeps %s', async (_, options, sent) => {
      const client = (await start(create(options), secure))();
      client.write(sent);
      expect(String(await nextEvent(client, 'data'))).toMatch(/^HTTP\/1.1 408/);
    });

    it('keeps timeout', async () => {
      await closed((await start(create().setTimeout(20), secure))());
    });

    it('keeps keepAliveTimeout', async () => {
      const server = Object.assign(create({ keepAliveTimeout: 1 }), { keepAliveTimeoutBuffer: 0 });
      const client = (await start(server, secure))();
      server.on('request', (_, response) => response.end());
      client.write(GET);
      await closed(client);
    });

    it('closes idle connections, and waits for a request', async () => {
      const server = create();
      const dial = await start(server, secure);
      const ask = async (client) => {
        client.write(GET);
        return (await once(server, 'request'))[1];
      };
      const [idle, busy] = [dial(), dial()];
      (await ask(idle)).end();
      await nextEvent(idle, 'data');
      const response = await ask(busy);
      server.closeIdleConnections();
      await closed(idle);

      const { port } = server.address();
      const done = vi.fn();
      const closing = close(server).then(done);
      await TCPv4ServerSocketHandle.open({ bind: `${HOST}:${port}` }).then(owned);
      expect(done).not.toHaveBeenCalled();
      response.setHeader('Connection', 'close').end('late');
      expect(await text(busy)).toMatch(/late$/);
      await closing;
      expect(done).toHaveBeenCalledWith(undefined);
    });
  });

  describe.each([
    ['http2', () => http2.createServer(), false],
    ['secure http2', () => http2.createSecureServer(loopback), true],
  ])('%s', (_, create, secure) => {
    it('tells the addresses of a request, and waits for it', async () => {
      const server = create();
      const session = http2.connect('http://localhost', { createConnection: await start(server, secure) });
      const answer = text(session.request());
      const [{ socket }, response] = await once(server, 'request');
      expect([socket.remoteAddress, socket.localPort]).toEqual([HOST, server.address().port]);
      const closing = close(server);
      response.end('late');
      expect(await answer).toBe('late');
      session.close();
      expect(await closing).toBeUndefined();
    });

    it('keeps timeout', async () => {
      const server = create();
      server.setTimeout(20);
      await closed((await start(server, secure))());
    });

    it('ends a session whose client has left', async () => {
      const server = create();
      const client = (await start(server, secure))().resume();
      const [session] = await once(server, 'session');
      client.end();
      await nextEvent(session, 'close');
      await close(server);
    });
  });
});

describe('attachServer and its listener', () => {
  it.each([tcpV4, nodeTcp, tlsStream])('turns on no-delay for HTTP over $name', async (kind) => {
    const [listener, server] = [await kind.listen(), http.createServer()];
    await attachServer(listener, server);
    // A share keeps the accepted handle, whose options can then be read.
    const accept = listener.accept.bind(listener);
    let accepted: Awaited<ReturnType<typeof accept>>;
    listener.accept = async () => {
      accepted = owned(await accept());
      return accepted.share();
    };
    for (const _ of [1, 2]) await Promise.all([kind.connect(listener), once(server, 'connection')]);
    expect(accepted.protocol.nodelay).toBe(true);
  });

  it.each([tcpV4, nodeTcp, unixStream])(
    "serves $name clients that waited, on Node's sockets",
    async (kind) => {
      const listener = await kind.listen();
      const client = await kind.connect(listener);
      await client.write('early');
      await eventually(() => expect(listener.state().queuedClients).toBe(1));
      const server = net.createServer(
        (socket) => socket instanceof net.Socket && ownedNodeSocket(socket).pipe(socket),
      );
      await attachServer(listener, server);
      expect(String(await client.read())).toBe('early');
    },
  );

  it('tells a Unix path, and closes every share with the server', async () => {
    const [listener, server] = [await unixStream.listen(), net.createServer()];
    await attachServer(listener.share(), server);
    expect(server.address()).toBe(listener.local().path);
    await close(server);
    expect(listener.closed).toBe(true);
  });

  it('closes the server with the listener, and can attach it again', async () => {
    const server = http.createServer();
    for (const _ of [1, 2]) {
      const listener = await tcpV4.listen();
      await attachServer(listener, server);
      await Promise.all([once(server, 'close'), listener.close()]);
    }
  });

  it('keeps the process alive, unless the server is unreferenced', async () => {
    const program = (call) => `
      import { createServer } from 'node:http';
      import { attachServer, TCPv4ServerSocketHandle } from 'polysock';
      const server = createServer().${call}();
      await attachServer(await TCPv4ServerSocketHandle.open({ bind: '${HOST}:0' }), server);
      setTimeout(() => server.close(() => console.log('alive')), ${call === 'ref' ? 1 : 60_000}).unref();`;
    expect(await runScript(program('ref'))).toMatchObject({ code: 0, stdout: 'alive\n' });
    expect(await runScript(program('unref'))).toMatchObject({ code: 0, stdout: '' });
  });

  it('refuses bad input, and leaves the listener open', async () => {
    const [listener, server] = [await tcpV4.listen(), net.createServer()];
    await expect(attachServer(listener, {})).rejects.toThrow(/"server" must be/);
    await expect(attachServer(memoryStreamPair().map(owned)[0], server)).rejects.toThrow(/server handle/);
    await expect(attachServer(owned(await TCPv4ServerSocketHandle.open()), server)).rejects.toThrow(
      /not listening/,
    );
    await attachServer(await tcpV4.listen(), server);
    await expect(attachServer(listener, server)).rejects.toThrow(/listening already/);
    expect(listener.closed).toBe(false);
    await listener.close();
    await expect(attachServer(listener, net.createServer())).rejects.toThrow(/closed/);
  });
});
