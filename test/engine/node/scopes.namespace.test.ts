import { beforeAll, describe, expect, it, vi } from 'vitest';
import { noBinding } from '../../support/binding.ts';
import { createVethPair, describeInNamespace, ip } from '../../support/namespace.ts';
import { runScript } from '../../support/subprocess.ts';

describeInNamespace('a scope that Node takes for part of a host name', () => {
  describe.for([
    ['t_a', 't_b'],
    ['a+@1', 'b\u00e9'],
  ])('%s and %s', ([near, far]) => {
    let indexes: number[];
    beforeAll(async () => {
      const { a, b } = await createVethPair();
      indexes = [a.index, b.index];
      // Older kernels rename only what is down, which costs it its addresses.
      for (const [{ name, linkLocal }, to] of [
        [a, near],
        [b, far],
      ])
        ip(
          `link set ${name} down`,
          `link set ${name} name ${to} up`,
          `address add ${linkLocal}/64 dev ${to} nodad`,
        );
      await vi.waitFor(() => {
        for (const name of [near, far]) {
          expect(ip(`link show ${name}`)).toContain('state UP');
          expect(ip(`route show table all dev ${name}`)).toMatch(/^(?=.*local fe80::)(?=.*ff00::\/8)/s);
        }
      }, 10_000);
    });

    it.for([
      { engine: 'native', env: {} },
      { engine: 'node', env: {} },
      { engine: 'node', env: { POLYSOCK_NO_NATIVE: '1' } },
    ])('works by name and by index on $engine with $env', async ({ engine, env }, { skip }) => {
      if (engine === 'native' && noBinding) skip(noBinding);
      const source = `
        import * as p from 'polysock';
        const engine = '${engine}';
        const show = (...addresses) => console.log(addresses.map(({ scope }) => scope).join());
        for (const [near, far] of ${JSON.stringify([[near, far], indexes])}) {
          const [bind, serverBind] = ['[fe80::1%' + near + ']:0', '[fe80::2%' + far + ']:0'];
          const to = (server) => '[fe80::2%' + near + ']:' + server.local().port;

          const server = await p.TCPServerSocketHandle.open({ engine, bind: serverBind });
          for (const options of [{}, { bind }]) {
            const client = await p.TCPClientSocketHandle.open({ engine, connect: to(server), ...options });
            const served = await server.accept();
            show(client.local(), client.peer(), server.local(), served.peer());
            await Promise.all([client.close(), served.close()]);
          }

          const udp = await p.UDPClientSocketHandle.open({ engine, bind: serverBind });
          const asker = await p.ConnectedUDPClientSocketHandle.open({ engine, bind, connect: to(udp) });
          await asker.write('ping');
          const { from } = await udp.readFrom();
          await udp.writeTo(from, 'pong');
          await asker.read();
          show(asker.local(), asker.peer(), udp.local(), from);
          await Promise.all([server.close(), udp.close(), asker.close()]);
        }`;
      expect(await runScript(source, { env })).toEqual({
        code: 0,
        stderr: '',
        stdout: `${[near, near, far, far]}\n`.repeat(6),
      });
    });
  });
});
