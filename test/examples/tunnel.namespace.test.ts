import { once } from 'node:events';
import { expect, it } from 'vitest';
import { describeLink } from '../support/links.ts';
import { assertPrivateNamespace, ip } from '../support/namespace.ts';
import { runProgram, startProgram, succeeded } from '../support/subprocess.ts';

/** Starts a program, and waits for its first words on stderr. */
async function start(command: string, ...args: string[]) {
  const { child, ended } = startProgram(command, args);
  const closed = ended.then(({ code, stdout }) => ({ code, stdout }));
  const [greeting] = await once(child.stderr, 'data');
  return { child, closed, greeting: String(greeting) };
}

/** A further namespace, which lasts as long as the process that holds it. */
async function namespace() {
  assertPrivateNamespace();
  const { child, greeting } = await start('unshare', '-n', 'sh', '-c', 'echo made >&2; exec cat');
  expect(greeting).toBe('made\n');
  const enter = ['-t', String(child.pid), '-n'];
  return {
    pid: child.pid,
    run: (...args: string[]) => succeeded(runProgram('nsenter', [...enter, ...args])),
    start: (...args: string[]) => start('nsenter', ...enter, ...args),
  };
}

describeLink('the tunnel example', () => {
  it('carries a ping between two namespaces, and stops on a signal', async () => {
    const [left, right] = [await namespace(), await namespace()];
    ip(`link add wire1 netns ${left.pid} type veth peer name wire2 netns ${right.pid}`);
    const tunnels = [];
    for (const [side, own, other] of [
      [left, 1, 2],
      [right, 2, 1],
    ] as const) {
      await side.run('ip', 'address', 'add', `10.1.0.${own}/24`, 'dev', `wire${own}`);
      await side.run('ip', 'link', 'set', `wire${own}`, 'up');
      const ends = [`10.1.0.${own}:4789`, `10.1.0.${other}:4789`];
      const tunnel = await side.start(process.execPath, 'build/examples/tunnel.js', '-i', 'tap0', ...ends);
      expect(tunnel.greeting).toBe(`tunnelling tap0 to ${ends[1]}\n`);
      await side.run('ip', 'address', 'add', `10.2.0.${own}/24`, 'dev', 'tap0');
      tunnels.push(tunnel);
    }

    const ping = 'build/examples/ping.js -c 3 -i 0 -W 10 10.2.0.2'.split(' ');
    expect((await left.run(process.execPath, ...ping)).stdout).toContain('3 sent, 3 received');

    for (const { child, closed } of tunnels) {
      child.kill('SIGTERM');
      expect(await closed).toEqual({
        code: 0,
        stdout: expect.stringMatching(/^[1-9]\d* frames sent, [1-9]\d* received, \d+ lost\n$/),
      });
    }
  });
});
