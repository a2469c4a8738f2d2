import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import { json, text } from 'node:stream/consumers';
import { attachServer } from 'polysock';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ca, loopback } from '../support/certificates.js';
import { connectNode, nodeTcp, owned, tcpV4, tlsStream, unixStream } from '../support/stream-pairs.js';

async function attached(kind, server, options = {}) {
  const listener = await kind.listen(options);
  onTestFinished(() => server.closeAllConnections?.());
  await attachServer(listener, server);
  return listener;
}

function tellAddresses({ socket }, response) {
  response.end(JSON.stringify([socket.remoteAddress, socket.remotePort, socket.localPort]));
}

async function get(module, listener, options = {}) {
  const { port } = listener.local();
  const [response] = await once(
    module.get({ host: '127.0.0.1', port, ca, agent: false, ...options }),
    'response',
  );
  return response;
}

async function getOverHTTP2(scheme, listener) {
  const session = http2.connect(`${scheme}://127.0.0.1:${listener.local().port}`, { ca });
  onTestFinished(() => session.destroy());
  const seen = await json(session.request());
  return { seen, port: session.socket.localPort };
}

async function getOverHTTP1(module, listener) {
  const response = await get(module, listener);
  const port = response.socket.localPort;
  return { seen: await json(response), port };
}

const h2 = { ALPNProtocols: ['h2'] };

describe('addresses', () => {
  const plain = (listener) => getOverHTTP1(http, listener);
  const secure = (listener) => getOverHTTP1(https, listener);
  const plain2 = (listener) => getOverHTTP2('http', listener);
  const secure2 = (listener) => getOverHTTP2('https', listener);

  it.each([
    ...[tcpV4, nodeTcp].flatMap((kind) => [
      [`http on ${kind.engine}`, kind, {}, () => http.createServer(tellAddresses), plain],
      [`https on ${kind.engine}`, kind, {}, () => https.createServer(loopback, tellAddresses), secure],
      [`http2 on ${kind.engine}`, kind, {}, () => http2.createServer(tellAddresses), plain2],
      [
        `secure http2 on ${kind.engine}`,
        kind,
        {},
        () => http2.createSecureServer(loopback, tellAddresses),
        secure2,
      ],
    ]),
    ['http on TLS', tlsStream, {}, () => http.createServer(tellAddresses), secure],
    ['https on TLS', tlsStream, {}, () => https.createServer(tellAddresses), secure],
    ['http2 on TLS', tlsStream, h2, () => http2.createServer(tellAddresses), secure2],
    ['secure http2 on TLS', tlsStream, h2, () => http2.createSecureServer({}, tellAddresses), secure2],
    // The timeout keeps the handle, so Node's TLS wraps a stream of ours.
    [
      'https on a timed handle',
      tcpV4,
      { idleTimeoutMs: 60_000 },
      () => https.createServer(loopback, tellAddresses),
      secure,
    ],
  ])('are known to %s', async (_, kind, options, create, ask) => {
    const server = create();
    const listener = await attached(kind, server, options);
    const { seen, port } = await ask(listener);
    expect(seen).toEqual(['127.0.0.1', port, listener.local().port]);
    expect(server.address()).toEqual({ address: '127.0.0.1', family: 'IPv4', port: listener.local().port });
  });

  it('of a Unix listener are its path', async () => {
    const server = net.createServer((socket) => socket.end('hello'));
    const listener = await attached(unixStream, server);
    expect(server.address()).toBe(listener.local().path);
    expect(await text(await connectNode(listener))).toBe('hello');
  });
});

describe.each([
  ['TCP', tcpV4],
  ["TCP on Node's engine", nodeTcp],
  ['TLS', tlsStream],
])('an HTTP server on %s', (_, kind) => {
  const REQUEST = 'GET / HTTP/1.1\r\nHost: a\r\n\r\n';
  const hello = (_request, response) => response.end('hello');

  async function clientOf(listener, first) {
    const client = await kind.connect(listener);
    await client.write(first);
    return client;
  }

  it('closes the listener, and waits for a request', async () => {
    const server = http.createServer();
    const listener = await attached(kind, server);
    const [client, [, response]] = await Promise.all([
      clientOf(listener, 'GET / HTTP/1.0\r\n\r\n'),
      once(server, 'request'),
    ]);
    const order = [];
    const closed = new Promise((resolve) => server.close(() => resolve(order.push('closed'))));
    await listener.waitClosed();
    order.push('answered');
    response.end('late');
    expect(await text(client)).toMatch(/late$/);
    await closed;
    expect(order).toEqual(['answered', 'closed']);
  });

  it('closes when its listener does', async () => {
    const server = http.createServer();
    const listener = await attached(kind, server);
    await Promise.all([once(server, 'close'), listener.close()]);
    expect(server.listening).toBe(false);
  });

  it('has closeIdleConnections', async () => {
    const server = http.createServer(hello);
    const client = await clientOf(await attached(kind, server), REQUEST);
    expect(String(await client.read())).toMatch(/hello$/);
    server.closeIdleConnections();
    expect(await client.read()).toBeNull();
  });

  it.each([
    ['headersTimeout', 'GET / HTTP/1.1\r\n', { headersTimeout: 20, requestTimeout: 60_000 }],
    [
      'requestTimeout',
      'POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\n',
      { headersTimeout: 0, requestTimeout: 20 },
    ],
  ])('keeps %s', async (_, start, limits) => {
    const server = http.createServer({ connectionsCheckingInterval: 10, ...limits });
    expect(await text(await clientOf(await attached(kind, server), start))).toMatch(/^HTTP\/1.1 408/);
  });

  it('keeps timeout', async () => {
    const server = http.createServer().setTimeout(20);
    expect(await text(await clientOf(await attached(kind, server), REQUEST))).toBe('');
  });

  it('keeps keepAliveTimeout', async () => {
    const server = http.createServer({ keepAliveTimeout: 1 }, hello);
    expect(await text(await clientOf(await attached(kind, server), REQUEST))).toMatch(/keep-alive.*hello$/s);
  });

  it('counts clients, and drops those over maxConnections', async () => {
    const server = Object.assign(http.createServer(hello), { maxConnections: 1 });
    const listener = await attached(kind, server);
    await (await clientOf(listener, REQUEST)).read();
    const [[dropped]] = await Promise.all([once(server, 'drop'), kind.connect(listener)]);
    expect(dropped).toMatchObject({ remoteAddress: '127.0.0.1', localPort: listener.local().port });
    expect(await new Promise((resolve) => server.getConnections((_, count) => resolve(count)))).toBe(1);
  });

  it.each([true, false])('sets noDelay to %s', async (noDelay) => {
    const server = http.createServer({ noDelay });
    const listener = await kind.listen();
    // A share shows the option of the socket that the server is given.
    const accept = listener.accept.bind(listener);
    const shares = [];
    listener.accept = async () => {
      const client = await accept();
      client.protocol.nodelay = false;
      shares.push(owned(client.share()));
      return client;
    };
    await attachServer(listener, server);
    await Promise.all([once(server, 'connection'), kind.connect(listener)]);
    expect(shares[0].protocol.nodelay).toBe(noDelay);
  });
});

it('refuses what cannot be attached', async () => {
  const server = http.createServer();
  const listener = await attached(tcpV4, server);
  await expect(attachServer(await tcpV4.listen(), server)).rejects.toThrow('listening already');
  await expect(attachServer(listener, {})).rejects.toThrow('a server of node:net');
  await expect(attachServer(await tcpV4.connect(listener), net.createServer())).rejects.toThrow(
    'server handle',
  );
  await listener.close();
  await expect(attachServer(listener, net.createServer())).rejects.toMatchObject({
    code: 'ERR_SOCKET_CLOSED',
  });
});
