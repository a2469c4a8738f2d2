import assert from 'node:assert/strict';
import { after, describe, it } from 'node:test';
import { AbstractConnector, Redis } from 'ioredis';
import { cable } from './support/cable.mjs';
import { freePort, startDaemon } from './support/daemon.mjs';
import { next } from './support/events.mjs';
import { ENGINES, TCPClientSocketHandle, toNetSocket } from './support/polysock.mjs';
import { scratch } from './support/scratch.mjs';
import { LARGE } from './support/site.mjs';

const port = await freePort();
const server = await startDaemon(
  ['redis-server', '--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', scratch()],
  /Ready to accept connections/,
);

describe('ioredis', { timeout: 60_000 }, () => {
  after(() => server.stop());

  for (const engine of ENGINES)
    describe(`on the ${engine} engine`, () => {
      function clientOf(test, port) {
        const dial = () => toNetSocket(TCPClientSocketHandle.open({ connect: `127.0.0.1:${port}`, engine }));
        class Connector extends AbstractConnector {
          async connect() {
            this.stream = dial();
            return this.stream;
          }
        }
        const redis = new Redis({ Connector }).on('error', () => {});
        test.after(() => redis.disconnect());
        return redis;
      }

      async function setUp(test) {
        const line = await cable(test, port);
        const redis = clientOf(test, line.port);
        await redis.flushall();
        return { line, redis };
      }

      it('carries a large value and a pipeline', async (test) => {
        const { redis } = await setUp(test);
        await redis.set('large', LARGE);
        assert.ok((await redis.get('large')) === LARGE);
        const replies = await redis.pipeline(Array(1000).fill(['incr', 'count'])).exec();
        assert.deepEqual(replies.at(-1), [null, 1000]);
      });

      it('reports a refused connection', async (test) => {
        assert.equal((await next(clientOf(test, await freePort()), 'error')).code, 'ECONNREFUSED');
      });

      it('connects again when the server closes an idle connection', async (test) => {
        const [redis, other] = [clientOf(test, port), clientOf(test, port)];
        const id = await redis.client('ID');
        await Promise.all([next(redis, 'close'), other.client('KILL', 'ID', id)]);
        assert.notEqual(await redis.client('ID'), id);
      });

      it('reports a reset, connects again and repeats the waiting command', async (test) => {
        const { redis, line } = await setUp(test);
        const waiting = redis.blpop('jobs', 0);
        line.reset();
        assert.match((await next(redis, 'error')).code, /ECONNRESET|EPIPE/);
        await clientOf(test, port).rpush('jobs', 'one');
        assert.deepEqual(await waiting, ['jobs', 'one']);
      });

      it('shuts down gracefully, after its last command', async (test) => {
        const { redis, line } = await setUp(test);
        const replies = await Promise.all([redis.incr('count'), redis.quit(), next(redis, 'end')]);
        assert.deepEqual(replies, [1, 'OK', undefined]);
        assert.equal(await line.endings[0].client, 'end');
      });
    });
});
