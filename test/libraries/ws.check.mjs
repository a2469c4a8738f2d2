// Both ends of a WebSocket on our sockets.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, it } from 'node:test';
import { WebSocket, WebSocketServer } from 'ws';
import { cable } from './support/cable.mjs';
import { next } from './support/events.mjs';
import {
  attachServer,
  ENGINES,
  TCPClientSocketHandle,
  TCPServerSocketHandle,
  toNetSocket,
} from './support/polysock.mjs';
import { LARGE } from './support/site.mjs';

const [GOING_AWAY, CUT_OFF] = [1001, 1006];

for (const engine of ENGINES)
  describe(`ws, on the ${engine} engine`, { timeout: 30_000 }, () => {
    async function setUp(test) {
      const server = createServer();
      const sockets = new WebSocketServer({ server });
      await attachServer(await TCPServerSocketHandle.open({ bind: '127.0.0.1:0', engine }), server);
      test.after(() => void server.close());
      const line = await cable(test, server.address().port);
      const connect = `127.0.0.1:${line.port}`;
      const createConnection = () => toNetSocket(TCPClientSocketHandle.open({ connect, engine }));
      const client = new WebSocket(`ws://${connect}`, { createConnection });
      const [[served]] = await Promise.all([once(sockets, 'connection'), once(client, 'open')]);
      const closeCodes = Promise.all([next(client, 'close'), next(served, 'close')]);
      return { server, line, client, served, closeCodes };
    }

    it('carries a large message both ways', async (test) => {
      const { client, served } = await setUp(test);
      served.on('message', (message) => served.send(message));
      client.send(LARGE);
      assert.ok(String(await next(client, 'message')) === LARGE);
    });

    for (const cut of ['end', 'reset'])
      it(`tells both sides of the peer's ${cut}`, async (test) => {
        const { line, closeCodes } = await setUp(test);
        line[cut]();
        assert.deepEqual(await closeCodes, [CUT_OFF, CUT_OFF]);
      });

    it('shuts down gracefully, after its last message', async (test) => {
      const { server, line, client, served, closeCodes } = await setUp(test);
      const closed = once(server.close(), 'close');
      served.send('last');
      served.close(GOING_AWAY);
      assert.equal(String(await next(client, 'message')), 'last');
      assert.deepEqual(await closeCodes, [GOING_AWAY, GOING_AWAY]);
      assert.deepEqual(await Promise.all(Object.values(line.endings[0])), ['end', 'end']);
      await closed;
    });
  });
