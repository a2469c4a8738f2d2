// HTTP servers on our listeners, against Node's clients on its own sockets.
import assert from 'node:assert/strict';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import { connect } from 'node:net';
import { describe, it } from 'node:test';
import Fastify from 'fastify';
import { askAgent, askSession } from './support/asking.mjs';
import { cable } from './support/cable.mjs';
import { ca, cert, key } from './support/certificate.mjs';
import { next } from './support/events.mjs';
import { attachServer, ENGINES, TCPServerSocketHandle } from './support/polysock.mjs';
import { LARGE, site } from './support/site.mjs';

const nodeServer =
  (create) =>
  ({ handler }) => {
    const server = create({ cert, key }, handler);
    return { server, close: () => new Promise((resolve) => server.close(resolve)) };
  };

async function fastifyServer({ hold }) {
  const app = Fastify({ bodyLimit: LARGE.length });
  app.post('/', async (request) => request.body);
  app.post('/address', async (request) => request.ip);
  app.post('/hold', (_, reply) => void hold(reply.hijack().raw));
  await app.ready();
  return app;
}

const agentClient = (Agent) => (port) => {
  const agent = new Agent({ keepAlive: true, ca });
  return { ask: (path, body) => askAgent(agent, port, path, body), close: () => agent.destroy() };
};

const sessionClient = (scheme) => (port) => {
  const session = http2.connect(`${scheme}://127.0.0.1:${port}`, { ca }).on('error', () => {});
  return { ask: (path, body) => askSession(session, path, body), close: () => session.close() };
};

const SERVERS = {
  'node:http': [nodeServer(http.createServer), agentClient(http.Agent)],
  'node:https': [nodeServer(https.createServer), agentClient(https.Agent)],
  'node:http2': [nodeServer(http2.createServer), sessionClient('http')],
  'node:http2 with TLS': [nodeServer(http2.createSecureServer), sessionClient('https')],
  fastify: [fastifyServer, agentClient(http.Agent)],
};

for (const engine of ENGINES)
  for (const [name, [makeServer, makeClient]] of Object.entries(SERVERS))
    describe(`${name} as a server, on the ${engine} engine`, { timeout: 30_000 }, () => {
      async function setUp(test) {
        const { held, ...routes } = site();
        const app = await makeServer(routes);
        const listener = await TCPServerSocketHandle.open({ bind: '127.0.0.1:0', engine });
        const { port } = listener.local();
        await attachServer(listener, app.server);
        test.after(() => void app.server.close());
        const line = await cable(test, port);
        return { app, port, line, held, client: makeClient(line.port) };
      }

      it('carries large bodies, and knows both addresses', async (test) => {
        const { app, port, client, line } = await setUp(test);
        assert.ok((await client.ask('/', LARGE)) === LARGE);
        assert.equal(await client.ask('/address'), '127.0.0.1');
        assert.deepEqual(app.server.address(), { address: '127.0.0.1', family: 'IPv4', port });
        assert.equal(line.endings.length, 1);
      });

      for (const cut of ['end', 'reset'])
        it(`drops a request at the peer's ${cut}, and serves the next client`, async (test) => {
          const { app, client, line, held } = await setUp(test);
          const failing = assert.rejects(client.ask('/hold'));
          const response = await held();
          line[cut]();
          await Promise.all([failing, next(response, 'close')]);
          const another = makeClient(line.port);
          assert.equal(await another.ask('/', 'next'), 'next');
          another.close();
          // This would wait for ever on a connection that was never let go.
          await app.close();
        });

      it('shuts down gracefully: refuses new clients, and waits for a request', async (test) => {
        const { app, port, client, held } = await setUp(test);
        const asking = client.ask('/hold');
        const response = await held();
        const order = [];
        const closing = app.close().then(() => order.push('closed'));
        // Fastify runs its hooks first.
        while (app.server.listening) await new Promise(setImmediate);
        assert.equal((await next(connect(port, '127.0.0.1'), 'error')).code, 'ECONNREFUSED');
        order.push('answered');
        response.end('late');
        assert.equal(await asking, 'late');
        client.close();
        await closing;
        assert.deepEqual(order, ['answered', 'closed']);
      });
    });
