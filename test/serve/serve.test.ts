import { setTimeout } from 'node:timers/promises';
import { serve, split, TCPv4ServerSocketHandle } from 'polysock';
import { expect, test, vi } from 'vitest';
import { flood } from '../support/bytes.ts';
import { owned } from '../support/cleanup.ts';
import { BROKEN, failure } from '../support/failures.ts';
import { readText } from '../support/reading.ts';
import { describeEach, nodeTcp, tcpV4, tlsStream, unixStream } from '../support/stream-pairs.ts';
import { outputOf } from '../support/subprocess.ts';
import { turns, until } from '../support/waiting.ts';
import { recordWarnings } from '../support/warnings.ts';

async function echo(client) {
  for await (const chunk of client) await client.write(chunk);
}

/** The warnings of this test. */
function warnings() {
  const calls = recordWarnings();
  return () => calls.map(([text, { code }]) => `${code} ${text}`);
}

describeEach([tcpV4, nodeTcp, unixStream, tlsStream], (kind) => {
  async function start(handler, options = {}, listening = {}) {
    const listener = await kind.listen(listening);
    const stop = new AbortController();
    const address = listener.local();
    const serving = serve(listener, handler, { signal: stop.signal, ...options });
    return { listener, stop, serving, connect: () => kind.connect({ local: () => address }) };
  }

  test('a client is released when its handler returns, with all that it wrote', async () => {
    const { connect, listener, serving } = await start((client) => void client.write('bye'));
    expect(await readText(await connect())).toBe('bye');
    await listener.close();
    await serving;
  });

  test('a handler that throws loses its own client alone, even if onError throws too', async () => {
    const [seen, warned] = [[], warnings()];
    const onError = (error, client) => {
      seen.push([error.message, String(client.peer())]);
      throw new Error('from onError');
    };
    const { connect } = await start(
      async (client) => {
        if (String(await client.read()) === 'bad') throw new Error('from the handler');
        await client.write('good');
      },
      { onError },
    );
    const [good, bad] = [await connect(), await connect()];
    const address = String(bad.local());
    await bad.write('bad');
    expect(await bad.read().catch(({ code }) => code)).toBe(kind.can.reset ? 'ECONNRESET' : null);
    await good.write('good');
    expect(await readText(good)).toBe('good');
    expect([seen, warned()]).toEqual([
      [['from the handler', address]],
      [expect.stringContaining('from onError')],
    ]);
  });

  test("by default a bug is a warning, and a client's reset, silence or early end is not", async () => {
    const warned = warnings();
    let ended = 0;
    const { connect, stop, serving } = await start(async (client) => {
      try {
        await client.write('!');
        client.idleTimeoutMs = String(await client.readExactly(1)) === 's' ? 10 : 0;
        const word = String(await client.readExactly(3));
        throw Object.assign(new Error(`${word}\x1b`), { code: 'ECONNRESET' });
      } finally {
        ended++;
      }
    });
    const clients = [await connect(), await connect(), await connect(), await connect()];
    for (const client of clients) await client.read();
    await Promise.all([
      clients[0].write('-bug'),
      clients[1].write('s'),
      clients[2].write('-x'),
      clients[2].shutdownWrite().catch(() => {}),
      clients[3].write('-x'),
    ]);
    clients[3].terminate();
    await until(() => ended === 4);
    stop.abort();
    await serving;
    expect(warned()).toEqual([expect.stringMatching(/^POLYSOCK_SERVE .*bug\\/)]);
  });

  test('at maxClients the next client waits for a place', async () => {
    let started = 0;
    const { connect } = await start((client) => ++started && echo(client), { maxClients: 2 });
    const clients = [await connect(), await connect(), await connect()];
    for (const client of clients) await client.write('x');
    await Promise.all([clients[0].read(), clients[1].read(), turns()]);
    expect(started).toBe(2);
    await clients[0].close();
    expect(String(await clients[2].read())).toBe('x');
  });

  test.for(['signal', 'listener'])(
    'the %s stops it at maxClients too, and handlers may finish',
    async (how) => {
      const handler = async (client, { signal }) => {
        await client.write('hello ');
        await setTimeout(60_000, 0, { signal }).finally(() =>
          client.write('goodbye').then(() => client.close()),
        );
      };
      const onError = vi.fn();
      const { connect, listener, stop, serving } = await start(handler, { maxClients: 1, onError });
      const client = await connect();
      await client.readExactly(6);
      if (how === 'signal') stop.abort();
      else await listener.close();
      expect(await readText(client)).toBe('goodbye');
      await Promise.all([client.close(), serving]);
      expect([listener.closed, onError.mock.calls]).toEqual([true, []]);
    },
  );

  test('a stop that cancels a read closes the client cleanly, with the answers that it has not read', async () => {
    const answer = Buffer.alloc(100_000, 'a');
    let waiting = false;
    const { connect, stop, serving } = await start(async (client, { signal }) => {
      await client.write(answer);
      waiting = true;
      await client.read({ signal });
    });
    const client = await connect();
    await until(() => waiting);
    stop.abort();
    await turns();
    expect(await readText(client)).toHaveLength(answer.length);
    await Promise.all([client.close(), serving]);
  });

  test('onError gets the address of a client that is closed already, and its own failure hides no error', async () => {
    const [peers, warned] = [[], recordWarnings()];
    const handler = async (client) => {
      await client.read();
      client.terminate();
      throw new Error('from the handler');
    };
    const onError = (_, client, peer) => {
      peers.push(String(peer));
      client.peer();
    };
    const { connect } = await start(handler, { onError });
    const client = await connect();
    const address = String(client.local());
    await client.write('x');
    await until(() => warned.length > 0);
    expect(peers).toEqual([address]);
    expect(warned[0][0]).toContain('the socket is closed');
    expect(warned[0][1].detail).toContain('from the handler');
  });

  test('after drainMs the rest are terminated, also one that never reads and one that was split', async () => {
    const codes = [];
    const handlers = [(client) => client.write(flood()), (client) => split(client).reader.read()];
    const options = { drainMs: 20, onError: ({ code }) => codes.push(code) };
    const { connect, stop, serving } = await start((client) => handlers.shift()(client), options);
    const [client] = [await connect(), await connect()];
    await until(() => handlers.length === 0);
    stop.abort();
    await serving;
    expect(codes).toEqual(['ERR_SOCKET_CLOSED', 'ERR_SOCKET_CLOSED']);
    expect(await failure(client.write(flood()))).toMatchObject(BROKEN);
  });
});

test('a signal that has aborted closes the listener, and a bound one starts listening', async () => {
  const listener = await tcpV4.listen();
  await serve(listener, echo, { signal: AbortSignal.abort() });
  expect(listener.closed).toBe(true);
  const bound = owned(await TCPv4ServerSocketHandle.open());
  expect(await failure(serve(bound, echo))).toMatchObject({ code: 'EDESTADDRREQ' });
  await bound.bind('127.0.0.1:0');
  void serve(bound, (client) => client.write('up'));
  await until(() => bound.state().status === 'listening');
  expect(await readText(await tcpV4.connect(bound))).toBe('up');
});

test.for([
  [{ maxClients: 0 }, /"maxClients"/],
  [{ drainMs: -1 }, /"drainMs"/],
  [{ onError: 1 }, /"onError"/],
  [{ signal: 1 }, /"signal"/],
  [{ drain: 1 }, /"drain"/],
])('%o is refused, and the listener stays open', async ([options, message]) => {
  const listener = await tcpV4.listen();
  await expect(serve(listener, echo, options)).rejects.toThrow(message);
  await expect(serve(await tcpV4.connect(listener), echo)).rejects.toThrow(
    '"listener" must be a server handle',
  );
  expect(listener.closed).toBe(false);
});

test('the process lives while it serves, and ends when it has stopped', async () => {
  const lines = await outputOf(`
    import * as p from 'polysock';
    const listener = await p.TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0', idleTimeoutMs: 600_000 });
    const serving = p.serve(listener, (client) => client.read(), { signal: AbortSignal.timeout(50), drainMs: 600_000 });
    await (await p.TCPv4ClientSocketHandle.open({ connect: listener.local() })).close();
    console.log(await serving);`);
  expect(lines).toEqual(['undefined']);
});
