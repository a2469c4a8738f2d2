import { expect, test } from 'vitest';
import { tcpV4, unixStream } from '../support/stream-pairs.ts';
import { outputOf } from '../support/subprocess.ts';
import { prelude } from './scripts.ts';

// The scripts open what they drop inside functions, since a suspended module keeps its temporaries.
const run = (body, kind = tcpV4) =>
  outputOf(
    `${prelude(kind)}
    import { setImmediate } from 'node:timers/promises';
    const warnings = [];
    process.on('warning', (warning) => warnings.push(warning.code));
    async function collect(expected = 0) {
      for (let i = 0; i < 5 || (i < 200 && warnings.length < expected); i++) {
        await setImmediate();
        gc();
      }
      await setImmediate();
      console.log(warnings.join() || 'no warning');
    }
    /** Keeps the peer, and of the socket only what \`use\` returns. */
    async function abandon(use = () => {}) {
      const [socket, peer] = await pair();
      globalThis.peer = peer;
      globalThis.kept = use(socket);
    }
    globalThis.server = server;
    ${body}`,
    { nodeArgs: ['--expose-gc', '--no-warnings'] },
  );

test('a socket without handles is closed with one warning', async () => {
  const lines = await run(`
    await abandon((socket) => void socket.share());
    await collect(1);
    console.log(await peer.read().catch(() => null));`);
  expect(lines).toEqual(['POLYSOCK_UNCLOSED', 'null']);
});

test('so is an accepted socket that has been used', async () => {
  const lines = await run(`
    await (async () => {
      const [peer, socket] = await pair();
      globalThis.peer = peer;
      await Promise.all([socket.read(), peer.write('x')]);
    })();
    await collect(1);
    console.log(await peer.read().catch(() => null));`);
  expect(lines).toEqual(['POLYSOCK_UNCLOSED', 'null']);
});

test('so is a server, which removes its file', async () => {
  const lines = await run(
    `const { existsSync } = await import('node:fs');
    const bind = server.local().path + '2';
    await (async () => void (await Server.open({ bind })))();
    await collect(1);
    console.log(existsSync(bind));`,
    unixStream,
  );
  expect(lines).toEqual(['POLYSOCK_UNCLOSED', 'false']);
});

test('sockets that were closed are collected in silence', async () => {
  const lines = await run(`
    for (const end of ['close', 'terminate', 'release']) {
      await abandon((socket) => socket[end]());
      await kept;
      await peer.close();
    }
    await abandon((socket) => socket.share().close());
    await collect();`);
  expect(lines).toEqual(['no warning']);
});

test.each([
  ['closed', 'await socket.close();', 'no warning'],
  ['forgotten', '', 'POLYSOCK_UNCLOSED'],
])('a socket that is %s after a failed write is collected', async (_, ending, warning) => {
  const lines = await run(`
    const reference = await (async () => {
      const [socket, peer] = await pair();
      // Young sockets are not watched yet.
      await new Promise((resolve) => setTimeout(resolve, 40));
      peer.terminate();
      while (await socket.write('x').then(() => true, () => false));
      ${ending}
      return new WeakRef(socket.protocol);
    })();
    await collect(${ending ? 0 : 1});
    console.log(reference.deref() === undefined);`);
  expect(lines).toEqual([warning, 'true']);
});

test('one reachable share keeps the socket, and its release closes it', async () => {
  const lines = await run(`
    await abandon((socket) => socket.share());
    await collect();
    await kept.write('x');
    console.log(String(await peer.read()));
    await kept.release();
    console.log(await peer.read({ signal: AbortSignal.timeout(5000) }));`);
  expect(lines).toEqual(['no warning', 'x', 'null']);
});

test('a pending read keeps the socket until it settles', async () => {
  const lines = await run(`
    await abandon((socket) => void socket.read().then((data) => console.log(String(data))));
    await collect();
    await peer.write('x');
    await collect(1);`);
  expect(lines).toEqual(['no warning', 'x', 'POLYSOCK_UNCLOSED']);
});

test('a pending write keeps the socket', async () => {
  const lines = await run(`
    await abandon((socket) => void socket.write(Buffer.alloc(16 << 20)));
    await collect();
    console.log((await peer.readExactly(16 << 20)).length >> 20);`);
  expect(lines).toEqual(['no warning', '16']);
});

test('a pending accept keeps the server', async () => {
  const lines = await run(`
    const connect = await (async () => {
      const dropped = await Server.open({ bind: '127.0.0.1:0' });
      dropped.accept().then((client) => Promise.all([client.write('x'), client.close()]));
      return dropped.local();
    })();
    await collect();
    console.log(String(await (await Client.open({ connect })).read()));`);
  expect(lines).toEqual(['no warning', 'x']);
});

test('a reachable facet keeps the socket', async () => {
  const lines = await run(`
    await abandon((socket) => socket.protocol);
    await collect();
    kept.nodelay = true;
    globalThis.kept = undefined;
    await collect(1);`);
  expect(lines).toEqual(['no warning', 'POLYSOCK_UNCLOSED']);
});

test('a client that waits to be accepted is not collected', async () => {
  const lines = await run(`
    globalThis.peer = await Client.open({ connect: server.local() });
    await peer.write('x');
    await collect();
    console.log(String(await (await server.accept()).read()));`);
  expect(lines).toEqual(['no warning', 'x']);
});
