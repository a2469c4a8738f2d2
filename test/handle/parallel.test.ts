import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeEach, tcpV4, unixStream } from '../support/stream-pairs.ts';
import { libraryURL, outputOf } from '../support/subprocess.ts';
import { temporaryDirectory } from '../support/temporary.ts';

describeEach([tcpV4, unixStream], (kind) => {
  /** The quoted path of a module that announces its address and sends `id` to each client. */
  function serverModule(setup) {
    const path = join(temporaryDirectory(), 'server.mjs');
    writeFileSync(
      path,
      `import { ${kind.name}ServerSocketHandle as Server } from ${JSON.stringify(libraryURL)};
      const server = await Server.open({ bind: ${JSON.stringify(kind.freshAddress())} });
      ${setup}
      for await (const client of server) await Promise.all([client.write(String(id)), client.close()]);`,
    );
    return JSON.stringify(path);
  }

  const prelude = `
    import { once } from 'node:events';
    import { ${kind.name}ClientSocketHandle as Client } from 'polysock';
    async function ask(connect) {
      const client = await Client.open({ connect });
      const answer = String(await client.read());
      await client.close();
      return answer;
    }`;

  test('a worker thread serves, and can end by itself or be terminated', async () => {
    const path = serverModule(`
      import { parentPort, workerData as id } from 'node:worker_threads';
      parentPort.once('message', () => server.close());
      parentPort.postMessage(String(server.local()));`);
    const lines = await outputOf(`${prelude}
      import { Worker } from 'node:worker_threads';
      for (const id of ['closed', 'terminated']) {
        const worker = new Worker(${path}, { execArgv: [], workerData: id });
        const [address] = await once(worker, 'message');
        const answer = await ask(address);
        const exit = once(worker, 'exit');
        if (id === 'closed') worker.postMessage('close');
        else worker.terminate();
        console.log(answer, ...(await exit));
      }`);
    expect(lines).toEqual(['closed 0', 'terminated 1']);
  });

  test('cluster workers share an address, which outlives the first to close', async () => {
    const path = serverModule(`
      import cluster from 'node:cluster';
      const { id } = cluster.worker;
      process.once('message', () => server.close().then(() => cluster.worker.disconnect()));
      process.send(String(server.local()));`);
    const lines = await outputOf(`${prelude}
      import cluster from 'node:cluster';
      cluster.schedulingPolicy = cluster.SCHED_RR;
      cluster.setupPrimary({ exec: ${path}, execArgv: [] });
      const workers = [cluster.fork(), cluster.fork()];
      const [[address], [other]] = await Promise.all(workers.map((worker) => once(worker, 'message')));
      console.log(address === other);

      const ids = new Set();
      for (let i = 0; i < 100 && ids.size < 2; i++) ids.add(await ask(address));
      console.log([...ids].sort().join());

      const stop = (worker) => (worker.send('close'), once(worker, 'exit'));
      console.log((await stop(workers[0]))[0], await ask(address), (await stop(workers[1]))[0]);`);
    expect(lines).toEqual(['true', '1,2', '0 2 0']);
  });
});
