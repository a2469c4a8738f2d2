import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { noBinding } from '../../support/binding.ts';
import { libraryURL, runScript } from '../../support/subprocess.ts';
import { temporaryDirectory } from '../../support/temporary.ts';

const nodeHasAbstractNames = Number.parseInt(process.versions.node, 10) >= 22;

/** Has workers in `cwd` listen on `bind`, and the primary connect. Gives what was printed. */
async function serveFromWorkers(bind: string, cwd: string, count: number): Promise<string> {
  const directory = temporaryDirectory();
  mkdirSync(join(directory, 'other'));
  const prelude = `import * as p from '${libraryURL}';
    const bind = ${JSON.stringify(bind)};`;
  writeFileSync(
    join(directory, 'other/worker.mjs'),
    `${prelude}
    const server = await p.UNStreamServerSocketHandle.open({ bind });
    process.once('disconnect', () => server.close());
    process.send('ready');
    for await (const client of server) await client.write('served').then(() => client.close());`,
  );
  const { stdout, stderr } = await runScript(`${prelude}
    import cluster from 'node:cluster';
    import { once } from 'node:events';
    process.chdir(${JSON.stringify(directory)});
    cluster.setupPrimary({ exec: process.cwd() + '/other/worker.mjs', execArgv: [], cwd: '${cwd}' });
    for (let left = ${count}; left > 0; left--) await once(cluster.fork(), 'message');
    const client = await p.UNStreamClientSocketHandle.open({ connect: bind });
    console.log(String(await client.read()));
    await client.close();
    cluster.disconnect();`);
  expect(readdirSync(directory)).toEqual(['other']);
  return stdout + stderr;
}

describe.runIf(process.platform === 'linux')('a cluster worker listens on the exact name', () => {
  const name = `@service-${process.pid}`;

  describe.for(['.', 'other'])('in the directory %s', (cwd) => {
    it('of an abstract socket, shared where Node can', async ({ skip }) => {
      skip(noBinding !== undefined && !nodeHasAbstractNames, noBinding);
      expect(await serveFromWorkers(name, cwd, nodeHasAbstractNames ? 2 : 1)).toBe('served\n');
    });

    it('that looks like a path to tidy up', async ({ skip }) => {
      skip(noBinding !== undefined, noBinding);
      expect(await serveFromWorkers(`${name}//a/../b/`, cwd, 1)).toBe('served\n');
    });
  });

  it('of a file that looks like a port', async () => {
    expect(await serveFromWorkers('8080', '.', 1)).toBe('served\n');
  });
});
