import { type ConsoleClient, createRoot, serveConsole } from 'polysock/console';
import { logger } from 'polysock/log';
import { describe, expect, it, vi } from 'vitest';
import { readText } from '../../support/reading.ts';
import { gate, inMemory, start, tcp, transports, until } from './support.ts';

const scripted = { mode: 'non-interactive' } as const;

describe.each(Object.entries(transports))('a console over %s', (_, transport) => {
  it('serves the handle, and runs nothing from an HTTP request', async () => {
    const { script, calls } = await start(transport);
    expect(await script('POST /;mark; HTTP/1.1\r\nHost: a\r\n\r\n;mark;')).not.toContain('error');
    expect(calls).toEqual([]);
    expect(await script('pump/run')).toContain('running');
  });

  it('keeps a directory for each client, survives errors, and closes at exit', async () => {
    const { connect, script, calls } = await start(transport, scripted);
    const client = await connect();
    await client.write('cd pump; /fail; ) ; run;');
    expect(await until(client, 'running\n')).toBe(
      'error: 1:10: broken ?[2J\nerror: 1:17: path expected\nrunning\n',
    );
    expect(await script('run')).toBe("error: 1:1: invalid path 'run'\n");
    await client.write('run; exit; /mark;');
    expect(await readText(client)).toBe('running\n');
    expect(calls).toEqual([]);
  });

  it('stops without waiting for a command, and leaves other servers running', async () => {
    const [one, other] = [await start(transport, scripted), await start(transport, scripted)];
    const client = await one.connect();
    await client.write('slow; mark;');
    await one.started;
    const [served] = one.server.clients;
    await one.server[Symbol.asyncDispose]();
    one.slow.open();
    expect(await readText(client)).toBe('');
    expect(await other.script('echo alive')).toBe('alive\n');
    expect([served?.closed, one.server.clients, one.calls]).toEqual([true, [], []]);
  });

  it('runs a statement at its terminator, and not at a newline', async () => {
    const client = await (await start(transport, { ...scripted, welcome: 'hello' })).connect();
    await client.write('echo a;');
    expect(await until(client, '\n')).toBe('a\n');
    await client.write('echo b\nc\n; pump { run; } echo end');
    await client.shutdownWrite();
    expect(await readText(client)).toBe('b c\nrunning\nend\n');
  });

  it('keeps replies in order after half-close, and serves others meanwhile', async () => {
    const { script, slow, started } = await start(transport, scripted);
    const first = script('slow; echo after');
    await started;
    expect(await script('echo other')).toBe('other\n');
    slow.open();
    expect(await first).toBe('slow\nafter\n');
  });

  it('prompts, enters directories and resolves prefixes', async () => {
    const { connect, calls } = await start(transport, { mode: 'interactive', welcome: 'hi \x07' });
    const client = await connect();
    expect(await until(client, 'test:/$ ')).toMatch(/hi \?\r?\n/);
    const answer = async (line: string) => {
      await client.write(`${line}\n`);
      return (await until(client, '$ ')).replaceAll('\r', '');
    };
    expect(await answer('pu')).toBe('test:/pump$ ');
    expect(await answer('run')).toBe('running\ntest:/pump$ ');
    expect(await answer('runt;')).toBe('an hour\ntest:/pump$ ');
    expect(await answer('ru')).toContain("error: invalid path 'ru'");
    await client.write('/mark; / {\n');
    await until(client, '> ');
    expect(await answer('} }')).toBe("error: '}' without a block\ntest:/pump$ ");
    expect(await answer('/mark; echo (')).toContain("')' expected");
    expect(calls).toEqual([]);
  });

  it('refuses a client too many, and takes one again when there is room', async () => {
    const { connect, script } = await start(transport, { ...scripted, maxClients: 1 });
    const first = await connect();
    await first.write('echo in;');
    await until(first, '\n');
    expect(await readText(await connect())).toBe('error: too many clients (limit 1)\n');
    first.terminate();
    await vi.waitFor(async () => expect(await script('echo in')).toBe('in\n'), 4000);
  });
});

describe('a stream console', () => {
  it('binds loopback when given a port', async () => {
    await using server = await serveConsole({ root: createRoot(), port: 0 });
    expect(String(server.local())).toMatch(/^127\.0\.0\.1:\d+$/);
  });

  it('rejects senseless options', async () => {
    await expect(serveConsole({} as never)).rejects.toThrow('either a port or a handle');
    await expect(serveConsole({ port: 0, mode: 'x' as never })).rejects.toThrow('"mode" must be');
    await expect(serveConsole({ port: 0, maxClients: 0 })).rejects.toThrow(RangeError);
    await expect(serveConsole({ port: 0, clients: 1 } as never)).rejects.toThrow(
      '"clients" is not an option',
    );
  });

  it.each([
    ['127.9.9.9:1', undefined, true],
    ['[::1]:1', undefined, true],
    ['[::ffff:127.0.0.1]:1', undefined, true],
    ['192.0.2.1:1', undefined, false],
    ['[::ffff:192.0.2.1]:1', undefined, false],
    ['192.0.2.1:1', async (peer: unknown) => String(peer) === '192.0.2.1:1', true],
    ['192.0.2.1:1', () => false, false],
    ['192.0.2.1:1', () => Promise.reject(new Error('down')), false],
  ])('judges the peer %s, case %#', async (from, authorize, admitted) => {
    const { script } = await start(inMemory(), { ...scripted, authorize });
    expect(await script('echo in', from)).toBe(admitted ? 'in\n' : 'error: not authorized\n');
  });

  describe.each(['automatic', 'interactive', 'non-interactive'] as const)('in %s mode', (mode) => {
    it.each([1, 7, 65_536])('drops HTTP and TLS that come %i bytes at a time', async (size) => {
      const { script, calls } = await start(inMemory(size), { mode, maxStatementLength: 200 });
      const body = '\r\nHost: a;mark;\r\n\r\n;mark;\nmark\n';
      const starts = [
        'GET /;mark; HTTP/1.1',
        '\r\nPOST / HTTP/1.0',
        'patch /a{};mark; HTTP/1.1',
        'M-SEARCH *;mark; HTTP/1.1',
        'GET http://a/;mark; HTTP/1.1',
        'CONNECT a;mark;:80 HTTP/1.1',
        `PROPFIND /;mark;${'a'.repeat(9000)} HTTP/1.1`,
        '\x16\x03\x01;mark;',
      ];
      await Promise.all(starts.map((line) => script(line + body)));
      await script('GET /;mark;');
      expect(calls).toEqual([]);
      await script('mark;\n');
      expect(calls).toEqual(['mark']);
    });
  });

  it.each(['interactive', 'non-interactive'] as const)('logs to a client that is %s', async (mode) => {
    const { root, connect } = await start(tcp, { mode });
    const watching = gate<ConsoleClient>();
    root.command('watch', { run: (_, { client }) => client && watching.open(client) });
    const client = await connect();
    await client.write('watch;\n');
    const served = await watching.opened;
    served.logTarget.route();
    logger().important('overheated');
    expect(await until(client, 'overheated\n')).toMatch(/ overheated\n$/);
    expect(String(served.peer)).toMatch(/^127\.0\.0\.1:/);
    await client.write('exit;\n');
    await readText(client);
    expect([served.closed, served.logTarget.rules()]).toEqual([true, []]);
  });

  it('takes silence for a person, and early data for a script', async () => {
    const { connect } = await start(tcp, { welcome: 'hello' });
    expect(await until(await connect(), 'test:/$ ')).toContain('hello');
    const { script } = await start(inMemory(), { welcome: 'hello' });
    expect(await script('echo a')).toBe('a\n');
    expect(await script('')).toBe('');
  });

  it('takes telnet negotiation for a person', async () => {
    const { script } = await start(inMemory());
    expect(await script(Buffer.from('\xff\xfd\x03pump\r\n', 'latin1'))).toContain('test:/pump$ ');
  });

  it('reads alike in single bytes, wants full names, and reports an open block', async () => {
    const { script } = await start(inMemory(1), scripted);
    expect(await script('echo "é;日本";\npu/run; pump; pump {')).toBe(
      "é;日本\nerror: 2:1: invalid path 'pu/run'\nerror: 2:9: invalid command\nerror: '}' expected\n",
    );
  });

  it('does not hold back a first statement that is no request', async () => {
    const client = await (await start(tcp, scripted)).connect();
    await client.write('ls /pump;');
    expect(await until(client, 'runtime\n')).toBe('run\nruntime\n');
  });

  it('does not run the statement that a reset cuts off', async () => {
    const { connect, calls, server } = await start(inMemory(), scripted);
    const client = await connect();
    await client.write('echo a; mark');
    await until(client, '\n');
    client.terminate();
    await vi.waitFor(() => expect(server.clients).toEqual([]), 4000);
    expect(calls).toEqual([]);
  });

  it.each(['interactive', 'non-interactive'] as const)('refuses a long statement when %s', async (mode) => {
    const { script, calls } = await start(tcp, { mode, maxStatementLength: 20 });
    expect(await script(`echo ${'a'.repeat(30)};\nmark;\n`)).toContain('longer than 20 characters');
    expect(calls).toEqual([]);
  });

  it('drops a client whose output piles up, and only that one', async () => {
    const { root, connect, script } = await start(tcp, { ...scripted, maxQueuedBytes: 1000 });
    const flooded = gate<ConsoleClient>();
    root.command('flood', {
      run(_, context) {
        const client = context.client as ConsoleClient;
        while (!client.closed) context.print('a'.repeat(999));
        flooded.open(client);
      },
    });
    const client = await connect();
    await client.write('flood;');
    expect((await flooded.opened).closed).toBe(true);
    expect(await script('echo fine')).toBe('fine\n');
    expect(await readText(client)).toMatch(/a\nerror: more than 1000 bytes of output are waiting\n$/);
  });

  it('gives a long script all its replies, at the pace of its reader', async () => {
    const { script } = await start(tcp, { ...scripted, maxQueuedBytes: 100 });
    expect(await script('pump/run;'.repeat(2000))).toBe('running\n'.repeat(2000));
  });
});
