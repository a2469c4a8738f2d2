import { expect, test } from 'vitest';
import { owned } from '../support/cleanup.ts';
import { openDescriptors } from '../support/descriptors.ts';
import { CLOSED, failure, thrown } from '../support/failures.ts';
import { readText } from '../support/reading.ts';
import { onLinux } from '../support/skipping.ts';
import { connectedEnds, describeEach, streamProtocols } from '../support/stream-pairs.ts';
import { stalledListener } from '../support/streams.ts';
import { outputOf, ulimit } from '../support/subprocess.ts';
import { isPending, turns, until } from '../support/waiting.ts';

const reason = new Error('cancelled by the test');

describeEach(streamProtocols, (kind) => {
  const { name, Client, Server, listen, freshAddress } = kind;

  async function expectNoLeak(action) {
    const { client, accepted } = await connectedEnds(kind);
    await Promise.all([client.close(), accepted.close()]);
    const before = openDescriptors();
    await action();
    await turns();
    await until(() => openDescriptors() <= before).catch(() => {});
    expect(openDescriptors()).toBeLessThanOrEqual(before);
  }

  test('I/O is ENOTCONN until connect', async () => {
    const server = await listen();
    const client = owned(await Client.open());
    const early = [client.read(), client.readExactly(1), client.write('x'), client.shutdownWrite()];
    for (const error of [...(await Promise.all(early.map(failure))), thrown(() => client.peer())]) {
      expect(error).toMatchObject({ code: 'ENOTCONN' });
    }
    await client.connect(server.local());
    await client.write('x');
    expect(await readText(owned(await server.accept()), 1)).toBe('x');
  });

  test('a second connect is refused and leaves the first alone', async () => {
    const server = await listen();
    const client = owned(await Client.open());
    const first = client.connect(server.local());
    expect((await failure(client.connect(server.local()))).code).toMatch(/^(EALREADY|EISCONN)$/);
    await first;
    expect(await failure(client.connect(server.local()))).toMatchObject({ code: 'EISCONN' });
    await client.write('x');
    expect(await readText(owned(await server.accept()), 1)).toBe('x');
  });

  test('a handle stays usable after a cancelled connect', async () => {
    const [unwanted, wanted] = [await listen(), await listen()];
    const client = owned(await Client.open());
    const controller = new AbortController();
    const connecting = failure(client.connect(unwanted.local(), { signal: controller.signal }));
    controller.abort(reason);
    expect(await connecting).toBe(reason);
    await client.connect(wanted.local());
    await client.write('x');
    expect(await readText(owned(await wanted.accept()), 1)).toBe('x');
  });

  test('open with an aborted signal rejects with its reason', async () => {
    const server = await listen();
    const signal = AbortSignal.abort(reason);
    expect(await failure(Client.open({ connect: server.local(), signal }))).toBe(reason);
    expect(await failure(Server.open({ bind: freshAddress(), signal }))).toBe(reason);
    expect(await isPending(server.accept())).toBe(true);
  });

  test('an open that is cancelled at any moment leaves no descriptor', () =>
    expectNoLeak(async () => {
      const server = await listen();
      for (let round = 0; round < 16; round++) {
        const controller = new AbortController();
        const { signal } = controller;
        const opens = [
          Client.open({ connect: server.local(), signal }),
          Server.open({ bind: freshAddress(), signal }),
        ];
        const settled = opens.map((opening) =>
          opening.then(
            (handle) => handle.close(),
            (error) => expect(error).toBe(reason),
          ),
        );
        if (round < 12) for (let i = 0; i < round; i++) await null;
        else await turns(round - 11);
        controller.abort(reason);
        await Promise.all(settled);
      }
      await server.close();
    }));

  test('closing a server while it starts to listen leaves no descriptor', () =>
    expectNoLeak(async () => {
      const server = owned(await Server.open());
      await server.bind(freshAddress());
      await Promise.all([failure(server.listen()), server.close()]);
    }));

  test('no way of ending a connection leaves a descriptor', () =>
    expectNoLeak(async () => {
      const endings = ['close', 'terminate', 'release'];
      for (const ours of endings) {
        for (const theirs of endings) {
          const { client, accepted } = await connectedEnds(kind);
          await client.write('x');
          await client[ours]();
          await accepted[theirs]();
        }
      }
    }));

  test('terminate during shutdownWrite leaves no descriptor', () =>
    expectNoLeak(async () => {
      for (let delay = 0; delay < 4; delay++) {
        const { client, accepted } = await connectedEnds(kind);
        const ending = failure(client.shutdownWrite());
        if (delay === 1) await new Promise((resolve) => process.nextTick(resolve));
        else if (delay > 1) await turns(delay - 1);
        client.terminate();
        await ending;
        await accepted.close();
      }
    }));

  test.runIf(onLinux)('a connect that waits on a full backlog can be cancelled or closed', async () => {
    const { address } = await stalledListener(kind);
    await expectNoLeak(async () => {
      const controller = new AbortController();
      const client = owned(await Client.open());
      const cancelled = failure(Client.open({ connect: address, signal: controller.signal }));
      const closed = failure(client.connect(address));
      expect(await isPending(Promise.race([cancelled, closed]))).toBe(true);
      controller.abort(reason);
      await client.close();
      expect(await cancelled).toBe(reason);
      expect(await closed).toMatchObject(CLOSED);
    });
  });

  // The script opens on the default engine. test/protocol/unix/ has the native listener's case.
  if (!kind.engine)
    test('a listener outlives a shortage of descriptors', async () => {
      const source = `
      import { closeSync, openSync } from 'node:fs';
      import { setImmediate } from 'node:timers/promises';
      import { ${name}ClientSocketHandle as Client, ${name}ServerSocketHandle as Server } from 'polysock';
      const server = await Server.open({ bind: ${JSON.stringify(freshAddress())} });
      const connect = server.local();
      console.log('listening');

      const hoard = [];
      try { for (;;) hoard.push(openSync('/dev/null')); } catch {}
      console.log(await Client.open({ connect }).catch((error) => error.code));
      // Enough for a client, but not for its accepted end.
      closeSync(hoard.pop());
      const unlucky = await Client.open({ connect }).catch(() => {});
      for (let i = 0; i < 10; i++) await setImmediate();
      for (const descriptor of hoard) closeSync(descriptor);
      await unlucky?.close();

      const client = await Client.open({ connect });
      await client.write('x');
      for await (const accepted of server) {
        const data = await accepted.read().catch(() => null);
        await accepted.close();
        if (data) break;
      }
      console.log('served');
      await Promise.all([client.close(), server.close()]);`;
      const wrapper = ulimit('-n 128');
      expect(await outputOf(source, { wrapper })).toEqual(['listening', 'EMFILE', 'served']);
    });
});
