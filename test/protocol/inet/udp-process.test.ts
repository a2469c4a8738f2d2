import { describe, it } from 'vitest';
import { runScript, ulimit } from '../../support/subprocess.ts';

const prelude = `
  import * as polysock from 'polysock';
  const { UDPv4ClientSocketHandle: UDPv4, ConnectedUDPv4ClientSocketHandle: ConnectedUDPv4 } = polysock;
  const bind = '127.0.0.1:0';`;
const run = (source: string, options?) => runScript(`${prelude}\n${source}`, options);
const clean = (stdout: string) => ({ code: 0, stdout, stderr: '' });

describe.concurrent('UDP in a process of its own', () => {
  it('sends a write that nobody awaits before the process exits', async ({ expect }) => {
    const result = await run(`
      const receiver = await UDPv4.open({ bind });
      receiver.unref();
      const sender = await UDPv4.open();
      sender.writeTo(receiver.local(), 'hello').then(() => console.log('sent'));
      sender.close();`);
    expect(result).toMatchObject(clean('sent\n'));
  });

  it('survives a refusal that no operation collects', async ({ expect }) => {
    const result = await run(`
      // Connected to itself, it refuses everyone else.
      const refusing = await ConnectedUDPv4.open({ bind });
      await refusing.connect(refusing.local());
      const handle = await ConnectedUDPv4.open({ connect: refusing.local() });
      await handle.write('anyone?');
      for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate);
      await Promise.all([handle.close(), refusing.close()]);
      console.log('alive');`);
    expect(result).toMatchObject(clean('alive\n'));
  });

  it('is not collected while a facet is reachable', async ({ expect }) => {
    const result = await run(
      `const protocol = await UDPv4.open({ bind }).then((handle) => handle.protocol);
      const facet = await UDPv4.open({ bind }).then((handle) => handle.facet(polysock.MulticastSocketProtocol));
      for (let i = 0; i < 5; i++) {
        gc();
        await new Promise((resolve) => setTimeout(resolve, 1));
      }
      protocol.ttl = 7;
      facet.multicastTtl = 8;
      console.log(protocol.ttl, facet.multicastTtl);
      process.exit();`,
      { nodeArgs: ['--expose-gc'] },
    );
    expect(result).toMatchObject(clean('7 8\n'));
  });

  it('works in a worker thread, which can be ended in mid-read', async ({ expect }) => {
    const result = await run(`
      import { once } from 'node:events';
      import { Worker } from 'node:worker_threads';
      const handle = await UDPv4.open({ bind });
      const source = \`import(\${JSON.stringify(import.meta.resolve('polysock'))}).then(async (polysock) => {
        const handle = await polysock.ConnectedUDPv4ClientSocketHandle.open({ connect: '\${handle.local()}' });
        await Promise.all([handle.read(), handle.write('from the worker')]);
      })\`;
      const worker = new Worker(source, { eval: true });
      console.log(String(await handle.read()));
      await Promise.all([worker.terminate(), handle.close()]);`);
    expect(result).toMatchObject(clean('from the worker\n'));
  });

  it('out of descriptors, open rejects and open sockets live on', async ({ expect, skip }) => {
    skip(process.platform === 'win32', 'needs ulimit');
    const result = await run(
      `const handles = [];
      try {
        while (handles.length < 200) handles.push(await UDPv4.open({ bind }));
      } catch (error) {
        console.log(error instanceof polysock.SocketError, error.code);
      }
      await handles[0].writeTo(handles[1].local(), 'alive');
      console.log(String(await handles[1].read()));
      await Promise.all(handles.map((handle) => handle.close()));`,
      { wrapper: ulimit('-n 128') },
    );
    expect(result).toMatchObject(clean('true EMFILE\nalive\n'));
  });

  it('without the binding, reusePort works where Node has it, and is ENOTSUP elsewhere', async ({
    expect,
  }) => {
    const result = await run(
      `try {
        const first = await UDPv4.open({ bind, reusePort: true });
        const second = await UDPv4.open({ bind: first.local(), reusePort: true });
        await Promise.all([first.close(), second.close()]);
        console.log('works');
      } catch (error) {
        console.log(error.code);
      }`,
      { env: { POLYSOCK_NO_NATIVE: '1' } },
    );
    const [major, minor] = process.versions.node.split('.').map(Number);
    const builtIn =
      process.platform === 'linux' &&
      (major > 23 || (major === 23 && minor >= 1) || (major === 22 && minor >= 12));
    expect(result).toMatchObject(clean(builtIn ? 'works\n' : 'ENOTSUP\n'));
  });
});
