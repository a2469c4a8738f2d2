import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { describeWithBinding } from '../../support/binding.ts';
import { libraryURL, runScript, succeeded } from '../../support/subprocess.ts';
import { temporaryDirectory } from '../../support/temporary.ts';

const PRELUDE = `
  import * as p from 'polysock';
  import { once } from 'node:events';
  import { readdirSync, readlinkSync } from 'node:fs';
  import { parentPort, Worker } from 'node:worker_threads';
  import { requireBinding } from '${new URL('../../../dist/engine/binding/binding.js', import.meta.url)}';
  const open = () => p.UDPv4ClientSocketHandle.open({ engine: 'native', bind: '127.0.0.1:0' });
  const link = (fd) => { try { return readlinkSync('/proc/self/fd/' + fd); } catch { return ''; } };
  const sockets = () => readdirSync('/proc/self/fd').filter((fd) => link(fd).startsWith('socket:')).length;
`;

async function outputOf(source: string): Promise<string> {
  const { stdout } = await succeeded(runScript(PRELUDE + source, { nodeArgs: ['--expose-gc'] }));
  return stdout.trim();
}

function worker(source: string): string {
  const text = PRELUDE.replace("'polysock'", `'${libraryURL}'`) + source;
  return `new Worker(new URL(${JSON.stringify(`data:text/javascript,${encodeURIComponent(text)}`)}), { execArgv: [] })`;
}

describeWithBinding('the binding', () => {
  it.each([
    ['waiting', 'parentPort.postMessage(0); await s.read();'],
    [
      'busy',
      'for (let i = 0; ; i++) { const r = s.read(); await s.writeTo(s.local(), "x"); await r; if (i === 9) parentPort.postMessage(0); }',
    ],
    [
      'inside a callback',
      's.read().then(() => { parentPort.postMessage(0); for (;;); }); await s.writeTo(s.local(), "x");',
    ],
  ])('leaves no descriptor of a worker that is terminated while %s', async (_, source) => {
    const output = await outputOf(`
      // The first use of these may open a socket.
      process.stdout, process.stderr;
      const own = await open();
      const before = sockets();
      for (let round = 0; round < 2; round++) {
        const worker = ${worker(`const idle = await open(), s = await open(); ${source}`)};
        await once(worker, 'message');
        await worker.terminate();
      }
      await own.writeTo(own.local(), 'alive');
      console.log(sockets() - before <= 0, String(await own.read()));
    `);
    expect(output).toBe('true alive');
  });

  it('does not linger when a worker ends', async () => {
    const output = await outputOf(`
      const server = await p.TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' });
      const worker = ${worker(`
        const b = requireBinding('test'), fd = b.socket(2, 1, 0);
        const [address] = await once(parentPort, 'message');
        b.connect(fd, address);
        await once(parentPort, 'message');
        b.setsockopt(fd, 1, 13, new Uint8Array(Int32Array.of(1, 600).buffer));
        while (b.write(fd, new Uint8Array(65536)) > 0);
      `)};
      worker.postMessage(server.local().toBytes());
      const peer = await server.accept();
      worker.postMessage(0);
      console.log(...(await once(worker, 'exit')));
      peer.terminate();
    `);
    expect(output).toBe('0');
  });

  it('closes a collected socket, but not one that is being read', async () => {
    const output = await outputOf(`
      const sender = await open();
      const { address, reading } = await open().then((s) => ({ address: s.local(), reading: s.read() }));
      const fd = await open().then((s) => s.protocol.fd);
      const name = link(fd);
      while (link(fd) === name) { gc(); await new Promise(setImmediate); }
      await sender.writeTo(address, 'kept');
      console.log(String(await reading));
    `);
    expect(output).toBe('kept');
  });

  it('reports all the descriptors that are ready in one call', async () => {
    const output = await outputOf(`
      const b = requireBinding('test'), list = new Int32Array(256), alive = setInterval(() => {}, 1000), all = [];
      b.onReady((count) => {
        console.log(count, all.every((fd) => list.includes(fd)));
        for (const fd of all) b.close(fd);
        clearInterval(alive);
      }, list);
      for (const ends = new Int32Array(2); all.length < 50; all.push(...ends)) b.socketpair(1, 1, 0, ends);
      for (const fd of all) b.watch(fd, 4);
    `);
    expect(output).toBe('50 true');
  });

  it('removes the socket file of a worker that is terminated', async () => {
    const directory = temporaryDirectory();
    await outputOf(`
      const worker = ${worker(`
        const server = await p.UNStreamServerSocketHandle.open({ bind: '${directory}/s' });
        parentPort.postMessage(0);
        await server.accept();
      `)};
      await once(worker, 'message');
      await worker.terminate();
    `);
    expect(readdirSync(directory)).toEqual([]);
  });

  it("makes a callback's exception an uncaught one", async () => {
    const output = await outputOf(`
      const b = requireBinding('test'), ends = new Int32Array(2), alive = setInterval(() => {}, 1000);
      process.on('uncaughtException', (error) => { console.log(error.message); clearInterval(alive); });
      b.onReady(() => { b.close(ends[0]); throw new Error('thrown'); }, new Int32Array(256));
      b.socketpair(1, 1, 0, ends);
      b.watch(ends[0], 4);
    `);
    expect(output).toBe('thrown');
  });
});
