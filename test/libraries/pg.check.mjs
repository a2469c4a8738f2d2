import assert from 'node:assert/strict';
import { after, describe, it } from 'node:test';
import pg from 'pg';
import { cable } from './support/cable.mjs';
import { ca } from './support/certificate.mjs';
import { freePort } from './support/daemon.mjs';
import { next } from './support/events.mjs';
import { ENGINES, TCPClientSocketHandle, toNetSocket } from './support/polysock.mjs';
import { startPostgres } from './support/postgres.mjs';
import { LARGE } from './support/site.mjs';

const server = await startPostgres();
const one = async (pool, ...query) => Object.values((await pool.query(...query)).rows[0])[0];

describe('pg.Pool', { timeout: 90_000 }, () => {
  after(() => server.stop());

  for (const engine of ENGINES)
    for (const ssl of [false, { ca }])
      describe(`${ssl ? 'with' : 'without'} TLS, on the ${engine} engine`, () => {
        function poolOf(test, port) {
          const stream = () =>
            toNetSocket(TCPClientSocketHandle.open({ connect: `127.0.0.1:${port}`, engine }));
          const login = { host: '127.0.0.1', port, user: 'test', database: 'postgres' };
          const pool = new pg.Pool({ ...login, ssl, max: 2, stream }).on('error', () => {});
          test.after(() => pool.ending || pool.end());
          return pool;
        }

        async function setUp(test) {
          const line = await cable(test, server.port);
          return { line, pool: poolOf(test, line.port) };
        }

        it('shares two connections among many queries, and carries a large value', async (test) => {
          const { pool, line } = await setUp(test);
          const values = [LARGE, ...'abcdefghij'];
          const answers = await Promise.all(values.map((value) => one(pool, 'select $1::text', [value])));
          assert.ok(answers.join() === values.join());
          assert.equal(line.endings.length, 2);
          assert.equal(
            await one(pool, 'select ssl from pg_stat_ssl where pid = pg_backend_pid()'),
            Boolean(ssl),
          );
        });

        it('reports a refused connection', async (test) => {
          await assert.rejects(poolOf(test, await freePort()).query('select 1'), { code: 'ECONNREFUSED' });
        });

        it('replaces an idle connection that the server closes', async (test) => {
          const [pool, other] = [poolOf(test, server.port), poolOf(test, server.port)];
          const pid = await one(pool, 'select pg_backend_pid()');
          await Promise.all([next(pool, 'remove'), other.query('select pg_terminate_backend($1)', [pid])]);
          assert.notEqual(await one(pool, 'select pg_backend_pid()'), pid);
        });

        for (const [cut, error] of Object.entries({ end: /terminated unexpectedly/, reset: /ECONNRESET/ }))
          it(`fails a running query at the peer's ${cut}, and connects again`, async (test) => {
            const { pool, line } = await setUp(test);
            const client = (await pool.connect()).on('error', () => {});
            const running = client.query("do $$ begin raise notice 'running'; perform pg_sleep(60); end $$");
            await next(client, 'notice');
            line[cut]();
            await assert.rejects(running, error).finally(() => client.release(true));
            assert.equal(await one(pool, 'select 1'), 1);
          });

        it('shuts down gracefully, after its last query', async (test) => {
          const { pool, line } = await setUp(test);
          const [answer] = await Promise.all([one(pool, 'select 1'), pool.end(), next(pool, 'remove')]);
          assert.equal(answer, 1);
          assert.equal(await line.endings[0].client, 'end');
        });
      });
});
