import { getEventListeners } from 'node:events';
import { SocketError } from 'polysock';
import { describe, expect, test } from 'vitest';
import { owned } from '../support/cleanup.ts';
import { CLOSED, failure } from '../support/failures.ts';
import { readText } from '../support/reading.ts';
import { describeEach, streamProtocols } from '../support/stream-pairs.ts';
import { isPending, turns, until } from '../support/waiting.ts';

const reason = new Error('cancelled by the test');

describeEach(streamProtocols, ({ Client, Server, listen, connect, freshAddress, can }) => {
  /** Connects one client for each letter, in order, and has it send that letter. */
  async function introduce(server, letters) {
    const clients = [];
    for (const letter of letters) {
      const client = await connect(server);
      // A client that is dropped may learn it here.
      await failure(client.write(letter));
      clients.push(client);
    }
    return clients;
  }

  const letterOf = async (accepting) => readText(owned(await accepting), 1);

  describe('accept', () => {
    test('gives queued clients in order of arrival, with what they sent', async () => {
      const server = await listen();
      await introduce(server, 'abc');
      for (const letter of 'abc') expect(await letterOf(server.accept())).toBe(letter);
      expect(server.dropped).toBe(0);
    });

    test('serves concurrent calls in call order', async () => {
      const server = await listen();
      const accepts = [server.accept(), server.acceptFrom().then(({ client }) => client), server.accept()];
      expect(await isPending(Promise.race(accepts))).toBe(true);
      await introduce(server, 'abc');
      expect(await Promise.all(accepts.map(letterOf))).toEqual(['a', 'b', 'c']);
    });

    test('gives a client that has already come and gone', async () => {
      const server = await listen();
      const [client] = await introduce(server, 'a');
      await client.close();
      await turns();
      expect(await readText(owned(await server.accept()))).toBe('a');
    });

    if (can.reset)
      test('gives a client that has reset, whose first read rejects', async () => {
        const server = await listen();
        (await connect(server)).terminate();
        await turns();
        const { client } = await server.acceptFrom();
        expect(await failure(owned(client).read())).toMatchObject({ code: 'ECONNRESET' });
        await introduce(server, 'a');
        expect(await letterOf(server.accept())).toBe('a');
      });

    if (can.tcp)
      test('acceptFrom, local and peer agree on the addresses', async () => {
        const server = await listen();
        const connecting = await connect(server);
        const { client, from } = await server.acceptFrom();
        owned(client);
        expect(server.local().port).toBeGreaterThan(0);
        expect(from.equals(connecting.local())).toBe(true);
        expect(from.equals(client.peer())).toBe(true);
        expect(server.local().equals(client.local())).toBe(true);
        expect(server.local().equals(connecting.peer())).toBe(true);
      });
  });

  describe('cancelling', () => {
    test.each(['accept', 'acceptFrom'])('%s rejects with the reason and takes no client', async (member) => {
      const server = await listen();
      const controller = new AbortController();
      const { signal } = controller;
      const waiting = failure(server[member]({ signal }));
      controller.abort(reason);
      expect(await waiting).toBe(reason);
      await introduce(server, 'a');
      await turns();
      expect(await failure(server[member]({ signal }))).toBe(reason);
      expect(await letterOf(server.accept())).toBe('a');
    });

    test('just as a client arrives loses nothing', async () => {
      const server = await listen();
      for (const [round, letter] of [...'abcdefghijkl'].entries()) {
        const controller = new AbortController();
        const accepting = server.accept({ signal: controller.signal }).catch(() => server.accept());
        const arriving = introduce(server, letter);
        await turns(round % 4);
        controller.abort(reason);
        expect(await letterOf(accepting)).toBe(letter);
        await arriving;
      }
    });

    test('the signal of open and of accept is let go afterwards', async () => {
      const controller = new AbortController();
      const { signal } = controller;
      const server = await listen({ signal });
      const [accepted] = await Promise.all([server.accept({ signal }), connect(server, { signal })]);
      owned(accepted);
      expect(getEventListeners(signal, 'abort')).toEqual([]);
      controller.abort(reason);
      expect([server.closed, accepted.closed]).toEqual([false, false]);
    });
  });

  if (!can.pauses)
    test('clients beyond maxQueuedClients are dropped and counted', async () => {
      const server = await listen({ maxQueuedClients: 2 });
      await introduce(server, 'ab');
      for (let i = 0; i < 3; i++) {
        // The reset can reach the client before its connect has resolved.
        const outcome = await connect(server)
          .then((client) => client.read())
          .catch((error) => error.code);
        expect([null, 'ECONNRESET']).toContain(outcome);
      }
      await until(() => server.dropped === 3);
      for (const letter of 'ab') expect(await letterOf(server.accept())).toBe(letter);
      await introduce(server, 'c');
      expect(await letterOf(server.accept())).toBe('c');
      expect(server.dropped).toBe(3);
    });

  describe('for await', () => {
    test('gives each client, and ends at close', async () => {
      const server = await listen();
      await introduce(server, 'abc');
      let letters = '';
      for await (const client of server) {
        letters += await letterOf(client);
        if (letters.length === 3) void turns().then(() => server.close());
      }
      expect(letters).toBe('abc');
    });

    test('can be left without closing the server or losing a client', async () => {
      const server = await listen();
      await introduce(server, 'ab');
      for await (const client of server) {
        expect(await letterOf(client)).toBe('a');
        break;
      }
      expect(server.closed).toBe(false);
      expect(await letterOf(server.accept())).toBe('b');
    });
  });

  describe.each(['close', 'terminate'])('%s', (end) => {
    test('rejects pending and later accepts, and can be repeated', async () => {
      const server = await listen();
      const pending = [server.accept(), server.acceptFrom()].map(failure);
      await Promise.all([server[end](), server[end]()]);
      expect(server.closed).toBe(true);
      expect(await Promise.all(pending)).toMatchObject([CLOSED, CLOSED]);
      expect(await failure(server.accept())).toMatchObject(CLOSED);
      expect(await failure(server.listen())).toMatchObject(CLOSED);
    });

    test('spares accepted clients and hangs up on queued ones', async () => {
      const server = await listen();
      const [first, second] = await introduce(server, 'ab');
      const accepted = owned(await server.accept());
      await turns();
      await server[end]();
      expect([null, 'ECONNRESET']).toContain(await second.read().catch((error) => error.code));
      await accepted.write('x');
      expect(await readText(first, 1)).toBe('x');
    });
  });

  test('the address is free once close has resolved', async () => {
    const first = await listen();
    const bind = first.local();
    await first.close();
    expect((await listen({ bind })).local().equals(bind)).toBe(true);
  });

  test('an address in use is EADDRINUSE, and its holder is unharmed', async () => {
    const server = await listen();
    const error = await failure(listen({ bind: server.local() }));
    expect(error).toBeInstanceOf(SocketError);
    expect(error).toMatchObject({ code: 'EADDRINUSE', syscall: expect.stringMatching(/^(bind|listen)$/) });
    expect(String(error.address)).toBe(String(server.local()));
    await introduce(server, 'a');
    expect(await letterOf(server.accept())).toBe('a');
  });

  test('a server opened without an address binds and listens later', async () => {
    const server = owned(await Server.open());
    expect(await failure(server.accept())).toMatchObject({ code: 'EINVAL' });
    await server.bind(freshAddress());
    expect(await failure(server.accept())).toMatchObject({ code: 'EINVAL' });
    await server.listen(8);
    const client = owned(await Client.open({ connect: String(server.local()) }));
    await client.write('a');
    expect(await letterOf(server.accept())).toBe('a');
  });
});
