// HTTP clients on our sockets, against Node's servers on its own.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import { describe, it } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { Client } from 'undici';
import { askAgent, askSession } from './support/asking.mjs';
import { cable } from './support/cable.mjs';
import { ca, cert, key } from './support/certificate.mjs';
import { freePort } from './support/daemon.mjs';
import { next } from './support/events.mjs';
import { ENGINES, TCPClientSocketHandle, TLSClientSocketHandle, toNetSocket } from './support/polysock.mjs';
import { LARGE, site } from './support/site.mjs';

function agentClient({ Agent }, dial, port) {
  const agent = new Agent({ keepAlive: true, maxSockets: 2 });
  agent.createConnection = dial;
  return { ask: (path, body) => askAgent(agent, port, path, body), close: () => agent.destroy() };
}

function sessionClient(scheme, dial, port) {
  let session;
  return {
    ask(path, body) {
      if (session === undefined || session.destroyed || session.closed)
        session = http2
          .connect(`${scheme}://127.0.0.1:${port}`, { createConnection: dial })
          .on('error', () => {});
      return askSession(session, path, body);
    },
    close: () => session.close(),
  };
}

function undiciClient(scheme, dial, port) {
  const client = new Client(`${scheme}://127.0.0.1:${port}`, {
    allowH2: true,
    connect(_, done) {
      const socket = dial().once('error', done);
      socket.once(scheme === 'https' ? 'secureConnect' : 'connect', () =>
        done(null, socket.off('error', done)),
      );
    },
  });
  return {
    ask: async (path, body) => (await client.request({ method: 'POST', path, body })).body.text(),
    close: () => client.close(),
  };
}

const SERVERS = {
  http: () => http.createServer(),
  https: () => https.createServer({ cert, key }),
  h2c: () => http2.createServer(),
  h2: () => http2.createSecureServer({ cert, key }),
};
const ALPN = { https: ['http/1.1'], h2: ['h2'] };

const CLIENTS = [
  { name: 'node:http', speaks: 'http', make: agentClient.bind(null, http), isAgent: true },
  { name: 'node:https', speaks: 'https', make: agentClient.bind(null, https), isAgent: true },
  { name: 'node:http2', speaks: 'h2c', make: sessionClient.bind(null, 'http') },
  { name: 'node:http2', speaks: 'h2', make: sessionClient.bind(null, 'https') },
  { name: 'undici', speaks: 'http', make: undiciClient.bind(null, 'http') },
  { name: 'undici', speaks: 'https', make: undiciClient.bind(null, 'https') },
  { name: 'undici', speaks: 'h2', make: undiciClient.bind(null, 'https') },
];

for (const engine of ENGINES)
  for (const { name, speaks, make, isAgent } of CLIENTS)
    describe(`${name} as a client of ${speaks}, on the ${engine} engine`, { timeout: 30_000 }, () => {
      function clientOf(port) {
        const sockets = [];
        const options = { connect: `127.0.0.1:${port}`, engine };
        const ALPNProtocols = ALPN[speaks];
        const dial = () => {
          const opening = ALPNProtocols
            ? TLSClientSocketHandle.open({ ...options, ca, ALPNProtocols })
            : TCPClientSocketHandle.open(options);
          sockets.push(toNetSocket(opening));
          return sockets.at(-1);
        };
        return { client: make(dial, port), sockets };
      }

      async function setUp(test) {
        const { handler, held } = site();
        const server = SERVERS[speaks]().on('request', handler);
        // Only the test may end an idle connection.
        server.keepAliveTimeout = 0;
        await once(server.listen(0, '127.0.0.1'), 'listening');
        test.after(() => void server.close());
        const line = await cable(test, server.address().port);
        return { line, held, ...clientOf(line.port) };
      }

      it('carries large bodies, and uses the connection again', async (test) => {
        const { client, line } = await setUp(test);
        assert.ok((await client.ask('/', LARGE)) === LARGE);
        assert.equal(await client.ask('/', 'again'), 'again');
        assert.equal(line.endings.length, 1);
      });

      it('reports a refused connection', async () => {
        const { client } = clientOf(await freePort());
        await assert.rejects(client.ask('/'), /ECONNREFUSED/);
      });

      for (const cut of ['end', 'reset']) {
        it(`fails a waiting request at the peer's ${cut}`, async (test) => {
          const { client, line, held } = await setUp(test);
          const failing = assert.rejects(client.ask('/hold'));
          await held();
          line[cut]();
          await failing;
        });

        it(`notices the peer's ${cut} while idle, and connects again`, async (test) => {
          const { client, line, sockets } = await setUp(test);
          await client.ask('/', 'first');
          line[cut]();
          await next(sockets[0], 'close');
          // Node's HTTP/2 wraps a socket that is not its own, and the wrapper closes a turn later.
          if (speaks.startsWith('h2')) await setImmediate();
          assert.equal(await client.ask('/', 'second'), 'second');
          assert.equal(line.endings.length, 2);
        });
      }

      it('shuts down gracefully', async (test) => {
        const { client, line, held, sockets } = await setUp(test);
        const asking = client.ask('/hold');
        const response = await held();
        const closed = next(sockets[0], 'close');
        // An agent has no way to close that waits for its requests.
        if (!isAgent) client.close();
        response.end('late');
        assert.equal(await asking, 'late');
        if (isAgent) client.close();
        await closed;
        // HTTP/2 may close with the server's last frames unread, which the kernel turns into a reset.
        if (!speaks.startsWith('h2')) assert.equal(await line.endings[0].client, 'end');
      });

      if (isAgent)
        it('opens two connections for maxSockets: 2', async (test) => {
          const { client, line } = await setUp(test);
          const bodies = Array.from({ length: 20 }, (_, n) => String(n));
          assert.deepEqual(await Promise.all(bodies.map((body) => client.ask('/', body))), bodies);
          assert.equal(line.endings.length, 2);
        });
    });
