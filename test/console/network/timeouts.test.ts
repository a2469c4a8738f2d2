import { unconnectedMemoryDatagramPair } from 'polysock';
import { createRoot, serveConsole, serveDatagramConsole } from 'polysock/console';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { readText } from '../../support/reading.ts';
import { inMemory, start, tcp, transports, until } from './support.ts';

const never = (): Promise<boolean> => new Promise(() => {});

describe('a stream console', () => {
  it('refuses a peer whose authorize hangs', async () => {
    const { script } = await start(inMemory(), { authorize: never, authorizeTimeoutMs: 1 });
    expect(await script('echo in', '192.0.2.1:1')).toBe('error: not authorized\n');
  });

  it.each(['automatic', 'interactive', 'non-interactive'] as const)(
    'drops a client that never completes a statement, in %s mode',
    async (mode) => {
      const { connect, calls } = await start(inMemory(), { mode, firstStatementTimeoutMs: 50 });
      const [silent, halting] = [await connect(), await connect()];
      await halting.write('mark');
      for (const client of [silent, halting])
        expect(await readText(client)).toContain('error: no statement for 50 ms');
      expect(calls).toEqual([]);
    },
  );

  it('keeps an idle client by default, once it has sent a statement', async () => {
    const { connect } = await start(tcp, { mode: 'non-interactive', firstStatementTimeoutMs: 500 });
    const client = await connect();
    await client.write('echo one;');
    expect(await until(client, '\n')).toBe('one\n');
    // A later client's timeout shows that this one's would have passed.
    expect(await readText(await connect())).toContain('no statement');
    await client.write('echo two;');
    expect(await until(client, '\n')).toBe('two\n');
  });

  it('drops an idle client if asked to, but not while its command runs', async () => {
    const { connect, started, slow } = await start(tcp, { mode: 'non-interactive', idleTimeoutMs: 500 });
    const client = await connect();
    await client.write('slow;');
    await started;
    expect(await readText(await connect())).toContain('no statement');
    slow.open();
    expect(await readText(client)).toBe('slow\nerror: no statement for 500 ms\n');
  });

  it('keeps time under fake timers', async () => {
    const { connect } = await start(tcp, { mode: 'non-interactive', firstStatementTimeoutMs: 20 });
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    expect(await readText(await connect())).toBe('error: no statement for 20 ms\n');
  });

  it.each(Object.entries(transports))(
    'frees the place of a client that never reads, over %s',
    async (_, transport) => {
      const { root, server, connect } = await start(transport, {
        mode: 'non-interactive',
        writeTimeoutMs: 50,
      });
      let pages = 0;
      root.command('page', { run: () => `${++pages}`.padEnd(500_000) });
      await (await connect()).write('page;'.repeat(1000));
      await vi.waitFor(() => expect([pages > 0, server.clients]).toEqual([true, []]), 20_000);
      expect(pages).toBeLessThan(1000);
    },
  );

  it('closes once, under either name', async () => {
    const server = await serveConsole({ root: createRoot(), port: 0 });
    expect(server.closed).toBe(false);
    await Promise.all([server.close(), server.stop()]);
    expect(server.closed).toBe(true);
  });
});

it('a datagram console goes on to the next datagram when authorize hangs', async () => {
  const [handle, client] = unconnectedMemoryDatagramPair();
  const verdicts = [never(), true];
  await using _server = await serveDatagramConsole({
    root: createRoot(),
    handle,
    authorize: () => verdicts.shift() ?? false,
    authorizeTimeoutMs: 1,
  });
  await client.writeTo(handle.local(), 'echo one');
  await client.writeTo(handle.local(), 'echo two');
  expect(String(await client.read())).toBe('two\n');
  await client.close();
});
