import { AsyncLocalStorage } from 'node:async_hooks';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  memoryStreamPair,
  ProtocolServerSocketHandle,
  TCPv4ClientSocketHandle,
  TCPv4Protocol,
  UDPv4ClientSocketHandle,
} from 'polysock';
import { describe, expect, test } from 'vitest';
import { describeWithBinding, noBinding } from '../../support/binding.ts';
import { owned } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { connectedEnds, connectNode, tcpV4, tlsStream, unixStream } from '../../support/stream-pairs.ts';
import { libraryURL, outputOf } from '../../support/subprocess.ts';
import { temporaryDirectory } from '../../support/temporary.ts';
import { turns } from '../../support/waiting.ts';

const bind = '127.0.0.1:0';
const byDefault = noBinding ? 'node' : 'native';
const engineOf = (handle) => handle.state().engine;

const prelude = `
  import { once } from 'node:events';
  import * as p from '${libraryURL}';
  const bind = '${bind}';
  const enginesOf = (...handles) => handles.map((handle) => handle.state().engine).join(' ');`;

describe.each([undefined, 'node', ...(noBinding ? [] : ['native'])])('with the engine %s', (engine) => {
  const expected = engine ?? byDefault;

  test.for([tcpV4, unixStream, tlsStream])('a $name server and both ends say so', async (kind) => {
    const server = await kind.listen({ engine });
    const [client, accepted] = await Promise.all([
      kind.connect(server, { engine }),
      server.accept().then(owned),
    ]);
    expect([server, client, accepted].map(engineOf)).toEqual([expected, expected, expected]);
  });

  test('a UDP socket says so, before and after its bind', async () => {
    const socket = owned(await UDPv4ClientSocketHandle.open({ engine }));
    const before = engineOf(socket);
    await socket.bind(bind);
    expect([before, engineOf(socket)]).toEqual([expected, expected]);
  });

  test("an error names the peer, and has Node's form of it as its cause", async () => {
    const { client, accepted } = await connectedEnds(tcpV4, { engine });
    const peer = client.peer();
    accepted.terminate();
    expect(await failure(client.read())).toMatchObject({
      code: 'ECONNRESET',
      address: peer,
      cause: { code: 'ECONNRESET', syscall: 'read', errno: expect.any(Number) },
    });
  });

  test('each caller keeps its async context, and a client is made in that of its server', async () => {
    const storage = new AsyncLocalStorage();
    class Noting extends TCPv4Protocol {
      readonly madeIn = storage.getStore();
    }
    const server = owned(
      await storage.run('server', () => ProtocolServerSocketHandle(Noting).open({ bind, engine })),
    );
    const [accepted, client] = await Promise.all([
      server.accept().then(owned),
      tcpV4.connect(server, { engine }),
    ]);
    const readIn = (name, handle) => storage.run(name, () => handle.read().then(() => storage.getStore()));
    const reads = Promise.all([readIn('one', client), readIn('other', accepted)]);
    await Promise.all([client.write('a'), accepted.write('b')]);
    expect([accepted.protocol.madeIn, ...(await reads)]).toEqual(['server', 'one', 'other']);
    storage.disable();
  });
});

test('a socket in memory is on neither', () => {
  expect(memoryStreamPair().map(owned)[0].state()).not.toHaveProperty('engine');
});

test("a socket taken over from Node stays on Node's engine", async () => {
  const socket = await connectNode(await tcpV4.listen());
  expect(await failure(TCPv4ClientSocketHandle.open({ socket, engine: 'native' }))).toBeInstanceOf(TypeError);
  expect(engineOf(owned(await TCPv4ClientSocketHandle.open({ socket })))).toBe('node');
});

describeWithBinding('with no engine given', () => {
  test('the permission model keeps sockets on Node, even where addons are allowed', async () => {
    const flags = process.allowedNodeEnvironmentFlags;
    const nodeArgs = [
      flags.has('--permission') ? '--permission' : '--experimental-permission',
      ...['--allow-addons', '--allow-net'].filter((flag) => flags.has(flag)),
      '--allow-fs-read=*',
      '--no-warnings',
    ];
    const script = `${prelude}
      const server = await p.TCPv4ServerSocketHandle.open({ bind });
      const client = await p.TCPv4ClientSocketHandle.open({ connect: server.local() });
      console.log(enginesOf(server, client, await server.accept(), await p.UDPv4ClientSocketHandle.open({ bind })));
      process.exit();`;
    expect(await outputOf(script, { nodeArgs })).toEqual(['node node node node']);
  });

  test('cluster workers share a port through Node, serve natively, and disconnect with clients open', async () => {
    const exec = join(temporaryDirectory(), 'worker.mjs');
    writeFileSync(
      exec,
      `${prelude}
      const server = await p.TCPv4ServerSocketHandle.open({ bind });
      const own = await p.TCPv4ServerSocketHandle.open({ bind, reusePort: true });
      process.send(String(server.local()));
      const clients = [];
      for await (const client of server) {
        clients.push(client);
        await client.write(process.pid + ' ' + enginesOf(server, client, own));
      }`,
    );
    const lines = await outputOf(`${prelude}
      import cluster from 'node:cluster';
      cluster.setupPrimary({ exec: ${JSON.stringify(exec)}, execArgv: [] });
      const workers = [cluster.fork(), cluster.fork()];
      const [[connect], [other]] = await Promise.all(workers.map((worker) => once(worker, 'message')));
      const [clients, answers] = [[], new Set()];
      while (answers.size < 2 && clients.length < 100) {
        clients.push(await p.TCPv4ClientSocketHandle.open({ connect }));
        answers.add(String(await clients.at(-1).read()));
      }
      await Promise.all(workers.map((worker) => once(worker.disconnect(), 'exit')));
      console.log(connect === other);
      for (const answer of answers) console.log(answer.replace(/^\\d+ /, ''));
      process.exit();`);
    expect(lines).toEqual(['true', 'node native native', 'node native native']);
  });
});

test.for([
  (socket) => socket.resume(),
  (socket) => socket.on('data', () => {}),
  (socket) => socket.on('readable', () => socket.read()),
])(
  'a socket that was being read loses nothing before the first read of its handle, case %#',
  async (read) => {
    const server = await tcpV4.listen();
    const handle = owned(await TCPv4ClientSocketHandle.open({ socket: read(await connectNode(server)) }));
    await owned(await server.accept()).write('early');
    await turns();
    expect(String(await handle.read())).toBe('early');
  },
);
