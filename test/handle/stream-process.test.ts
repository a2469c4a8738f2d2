import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { describeWithBinding, noBinding } from '../support/binding.ts';
import { skipFor } from '../support/skipping.ts';
import { libraryURL, outputOf, ulimit } from '../support/subprocess.ts';
import { temporaryDirectory, temporaryFile } from '../support/temporary.ts';

const prelude = `
  import { once } from 'node:events';
  import * as p from '${libraryURL}';
  const bind = '127.0.0.1:0';`;

/** The quoted path of a module with this source. */
function moduleOf(source) {
  return JSON.stringify(temporaryFile(prelude + source, 'module.mjs'));
}

for (const engine of ['node', 'native'])
  describeWithBinding(`a linger time on a ${engine} socket that nobody closes`, () => {
    test.for([
      ['set on a connection', 'await client.connect(connect); client.protocol.lingerSeconds = 600;'],
      ['set before the connect', 'client.protocol.lingerSeconds = 600; await client.connect(connect);'],
      [
        'set by number',
        'await client.connect(connect); client.protocol.setOption(1, 13, new Uint8Array(Int32Array.of(1, 600).buffer));',
      ],
    ])('does not hold up the end of its thread when %s', async ([, setUp]) => {
      const path = moduleOf(`
      import { parentPort, workerData as connect } from 'node:worker_threads';
      const client = await p.TCPv4ClientSocketHandle.open({ engine: '${engine}' });
      ${setUp}
      client.write(Buffer.alloc(2 ** 24));
      parentPort.postMessage(client.protocol.lingerSeconds);`);
      const lines = await outputOf(`${prelude}
      import { Worker } from 'node:worker_threads';
      const server = await p.TCPv4ServerSocketHandle.open({ bind });
      const worker = new Worker(${path}, { execArgv: [], workerData: String(server.local()) });
      console.log(...(await once(worker, 'message')), await worker.terminate());
      await server.close();`);
      expect(lines).toEqual(['600 1']);
    });

    test('does not hold up the exit when it came from the server', async () => {
      const path = moduleOf(`
      import { parentPort } from 'node:worker_threads';
      const server = await p.TCPv4ServerSocketHandle.open({ bind, engine: '${engine}' });
      server.protocol.lingerSeconds = 600;
      parentPort.postMessage(String(server.local()));
      const accepted = await server.accept();
      accepted.write(Buffer.alloc(2 ** 24));
      parentPort.postMessage(accepted.protocol.lingerSeconds);`);
      const lines = await outputOf(`${prelude}
      import { Worker } from 'node:worker_threads';
      const worker = new Worker(${path}, { execArgv: [] });
      const [connect] = await once(worker, 'message');
      const [[seconds], client] = await Promise.all([once(worker, 'message'), p.TCPv4ClientSocketHandle.open({ connect })]);
      console.log(seconds, await worker.terminate());
      client.terminate();`);
      expect(lines).toEqual(['600 1']);
    });
  });

test('an option that an accepted client will not take fails that accept alone', async ({ skip }) => {
  skip(noBinding !== undefined, noBinding);
  skipFor(process.getuid?.() === 0 ? undefined : 'it needs root, to give it up', { skip });
  const lines = await outputOf(`${prelude}
    const server = await p.TCPv4ServerSocketHandle.open({ bind });
    server.protocol.priority = 7;
    process.setuid(65534);
    const clients = [await p.TCPv4ClientSocketHandle.open({ connect: server.local() })];
    console.log(await server.accept().catch((error) => error.code));
    server.protocol.priority = 6;
    clients.push(await p.TCPv4ClientSocketHandle.open({ connect: server.local() }));
    console.log((await server.accept()).protocol.priority);
    process.exit();`);
  expect(lines).toEqual(['EPERM', '6']);
});

describe('under the permission model', () => {
  const flags = process.allowedNodeEnvironmentFlags;
  const nodeArgs = [
    flags.has('--permission') ? '--permission' : '--experimental-permission',
    '--allow-fs-read=*',
    '--no-warnings',
  ];
  const script = `${prelude}
    const outcome = (work) => work.then(String, (error) => error.name + ' ' + error.code);
    console.log(await outcome(p.TCPv4ServerSocketHandle.open({ bind }).then(async (server) => {
      await (await p.TCPv4ClientSocketHandle.open({ connect: server.local() })).write('tcp');
      return (await server.accept()).read();
    })));
    console.log(await outcome(p.UDPv4ClientSocketHandle.open({ bind }).then(async (socket) => {
      await socket.writeTo(socket.local(), 'udp');
      return socket.read();
    })));
    process.exit();`;

  test('sockets work without leave to write files', async () => {
    const net = flags.has('--allow-net') ? ['--allow-net'] : [];
    expect(await outputOf(script, { nodeArgs: [...nodeArgs, ...net] })).toEqual(['tcp', 'udp']);
  });

  test('open rejects without leave to use the network', async ({ skip }) => {
    skip(!flags.has('--allow-net'), 'this Node has no --allow-net');
    expect(await outputOf(script, { nodeArgs })).toEqual(Array(2).fill('SocketError ERR_ACCESS_DENIED'));
  });
});

test('the shared sockets of a cluster worker close when it disconnects, so that it exits', async () => {
  const path = moduleOf(`
    const sockets = [
      await p.TCPv4ServerSocketHandle.open({ bind }),
      await p.UDPv4ClientSocketHandle.open({ bind: process.env.SHARED, reuseAddress: true }),
    ];
    process.send('ready');
    await Promise.all(sockets.map(async (socket) => { for await (const _ of socket); }));
    await Promise.all(sockets.map((socket) => socket.close()));`);
  const lines = await outputOf(`${prelude}
    import cluster from 'node:cluster';
    const holder = await p.UDPv4ClientSocketHandle.open({ bind, reuseAddress: true });
    cluster.setupPrimary({ exec: ${path}, execArgv: [] });
    const worker = cluster.fork({ SHARED: String(holder.local()) });
    await once(worker, 'message');
    console.log((await once(worker.disconnect(), 'exit'))[0]);
    await holder.close();`);
  expect(lines).toEqual(['0']);
});

test('a Unix path of 107 digits is not cut', async () => {
  const [directory, name] = [temporaryDirectory(), '1'.repeat(107)];
  const lines = await outputOf(`${prelude}
    import { readdirSync } from 'node:fs';
    process.chdir(${JSON.stringify(directory)});
    const opening = p.UNStreamServerSocketHandle.open({ bind: '${name}' });
    console.log(await opening.then(() => readdirSync('.').join(), (error) => error.code));`);
  expect([lines, readdirSync(directory)]).toEqual([[noBinding ? 'ENOTSUP' : name], []]);
});

test('a listener that is out of descriptors does not spin', async () => {
  const source = `${prelude}
    import { closeSync, openSync } from 'node:fs';
    import { setTimeout } from 'node:timers/promises';
    const server = await p.TCPv4ServerSocketHandle.open({ bind });
    const hoard = [];
    try { for (;;) hoard.push(openSync('/dev/null')); } catch {}
    closeSync(hoard.pop());
    await p.TCPv4ClientSocketHandle.open({ connect: server.local() }).catch(() => {});
    const turns = () => performance.nodeTiming.uvMetricsInfo.loopCount;
    const before = turns();
    await setTimeout(100);
    const taken = turns() - before;
    for (const descriptor of hoard) closeSync(descriptor);
    console.log(taken);
    process.exit();`;
  const [turns] = await outputOf(source, { wrapper: ulimit('-n 128') });
  expect(Number(turns)).toBeLessThan(50);
});
