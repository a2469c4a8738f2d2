// examples/redis-server.ts, driven by the tools of Redis.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { describe, it } from 'node:test';
import { fileURLToPath } from 'node:url';
import { startDaemon } from './support/daemon.mjs';

const EXAMPLE = fileURLToPath(new URL('../../build/examples/redis-server.js', import.meta.url));

async function start(test) {
  const { match, stop } = await startDaemon([process.execPath, EXAMPLE, '127.0.0.1:0'], /:(\d+)\n/);
  test.after(stop);
  const port = match[1];
  const tool = (name) => (args, input) =>
    execFileSync(name, ['-h', '127.0.0.1', '-p', port, ...args.split(' ')], {
      input,
      encoding: 'latin1',
      stdio: 'pipe',
      timeout: 30_000,
    }).trim();
  const dial = () => connect(Number(port), '127.0.0.1');
  return { stop, dial, cli: tool('redis-cli'), benchmark: tool('redis-benchmark') };
}

describe('the Redis example', { timeout: 60_000 }, () => {
  it('answers redis-cli', async (test) => {
    const { cli } = await start(test);
    const script = { ping: 'PONG', 'set a 41': 'OK', 'incr a': '42', 'del a b': '1', 'get a': '' };
    for (const [command, answer] of Object.entries(script)) assert.equal(cli(command), answer, command);
    assert.match(cli('get'), /^ERR unknown command/);
    cli('-x set binary', Buffer.from('a\0\r\n\xffz', 'latin1'));
    assert.equal(cli('get binary'), 'a\0\r\n\xffz');
    assert.match(cli('incr binary'), /not an integer/);
  });

  it('takes a pipeline from redis-cli', async (test) => {
    const { cli } = await start(test);
    assert.match(cli('--pipe', 'INCR n\r\n'.repeat(5000)), /errors: 0, replies: 5000/);
    assert.equal(cli('get n'), '5000');
  });

  for (const depth of [1, 16])
    it(`loses no command of redis-benchmark, ${depth} at a time`, async (test) => {
      const { cli, benchmark } = await start(test);
      const report = benchmark(`-t ping,set,get,incr -n 3200 -c 10 -P ${depth} --csv`);
      assert.deepEqual(report.match(/(?<=^")[A-Z_]+/gm), ['PING_INLINE', 'PING_MBULK', 'SET', 'GET', 'INCR']);
      assert.equal(cli('get counter:__rand_int__'), '3200');
    });

  it('turns away a client that breaks the protocol or a limit, and outlives a reset', async (test) => {
    const { cli, dial } = await start(test);
    for (const bad of ['*1025\r\n', '*1\r\n$1048577\r\n', '*-1\r\n', '*1\r\n$1\r\nabc', 'x'.repeat(5000)])
      assert.match(await text(dial().end(bad)), /^-ERR Protocol error/, bad);
    const rude = dial();
    rude.write('PING\r\n*2\r\n');
    await once(rude, 'data');
    rude.resetAndDestroy();
    assert.equal(await text(dial().end('PING\r\nQUIT\r\n')), '+PONG\r\n+OK\r\n');
    assert.equal(cli('ping'), 'PONG');
  });

  it('refuses data beyond its limit, until some is deleted', async (test) => {
    const { cli, dial } = await start(test);
    const value = 'x'.repeat(1_000_000);
    const client = dial();
    for (let key = 10; key < 80; key++)
      client.write(`*3\r\n$3\r\nSET\r\n$2\r\n${key}\r\n$1000000\r\n${value}\r\n`);
    assert.equal(await text(client.end()), '+OK\r\n'.repeat(67) + '-ERR the store is full\r\n'.repeat(3));
    cli('del 10');
    assert.equal(cli('-x set 80', value), 'OK');
  });

  it('closes its clients cleanly at Ctrl-C, and exits', async (test) => {
    const { dial, stop } = await start(test);
    const client = dial();
    client.write('PING\r\n');
    await once(client, 'data');
    const [code] = await Promise.all([stop(), once(client, 'end')]);
    assert.equal(code, 0);
  });
});
