import { it } from 'vitest';
import type { DatagramRow } from '../../support/datagram-pairs.ts';
import { runScript } from '../../support/subprocess.ts';

export function lifetime(row: DatagramRow): void {
  const prelude = `
    import * as polysock from 'polysock';
    async function open() { ${row.script} }
    async function collect() {
      gc();
      await new Promise((resolve) => setTimeout(resolve, 1));
    }`;
  const run = (source: string) => runScript(`${prelude}\n${source}`, { nodeArgs: ['--expose-gc'] });
  const clean = (stdout: string) => ({ code: 0, stdout, stderr: '' });

  it.concurrent('a pending read keeps the process alive', async ({ expect }) => {
    const result = await run(`
      const { sender, receiver, send } = await open();
      sender.unref();
      receiver.unref();
      receiver.ref();
      setTimeout(() => send('late'), 30).unref();
      await receiver.read();
      console.log('read');
      await Promise.all([sender.close(), receiver.close()]);`);
    expect(result).toMatchObject(clean('read\n'));
  });

  it.concurrent('a pending read on an unrefed handle does not', async ({ expect }) => {
    const result = await run(`
      globalThis.pair = await open();
      pair.sender.unref();
      pair.receiver.unref();
      pair.receiver.read().finally(() => console.log('settled'));
      process.on('exit', () => console.log('exit'));`);
    expect(result).toMatchObject(clean('exit\n'));
  });

  it.concurrent('a socket whose handles were collected is closed with a warning', async ({ expect }) => {
    const result = await run(`
      let warnings = 0;
      process.on('warning', () => warnings++);
      await (async () => void (await open()))();
      for (let i = 0; i < 200 && warnings < 2; i++) await collect();
      console.log(warnings);`);
    expect(result).toMatchObject({ code: 0, stdout: '2\n', stderr: expect.stringMatching(/collect/i) });
  });

  it.concurrent('a socket with a pending read is not collected', async ({ expect }) => {
    const result = await run(`
      const { sender, send, read } = await open().then(({ receiver, ...rest }) => ({ ...rest, read: receiver.read() }));
      for (let i = 0; i < 5; i++) await collect();
      await send('late');
      await read;
      console.log('read');
      process.exit();`);
    expect(result).toMatchObject(clean('read\n'));
  });
}
