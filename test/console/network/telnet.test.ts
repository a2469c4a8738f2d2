import { once } from 'node:events';
import { arg } from 'polysock/console';
import { expect, it } from 'vitest';
import { describeUnless, withoutProgram } from '../../support/skipping.ts';
import { startProgram } from '../../support/subprocess.ts';
import { start, tcp } from './support.ts';

/** A real telnet on a pseudo-terminal. A dumb one stays in line mode. */
async function telnet(term: string) {
  const { root, server } = await start(tcp, { mode: 'interactive' });
  const limits = { root: 0, pump: 0 };
  root.variable('limit', { type: arg.int(), object: limits, key: 'root' });
  root.getDirectory('pump').variable('limit', { type: arg.int(), object: limits, key: 'pump' });
  const command = `exec telnet ${String(server.local()).replace(':', ' ')}`;
  const { child } = startProgram('script', ['-qfc', command, '/dev/null'], {
    env: { TERM: term, SHELL: '/bin/sh' },
  });
  let screen = '';
  child.stdout.on('data', (text) => {
    screen += text;
  });
  async function type(keys: string, awaited: string): Promise<string> {
    child.stdin.write(keys);
    while (!screen.includes(awaited)) await once(child.stdout, 'data');
    const shown = screen.slice(0, screen.indexOf(awaited) + awaited.length);
    screen = screen.slice(shown.length);
    return shown;
  }
  await type('', 'test:/$ ');
  return { limits, type };
}

describeUnless(withoutProgram('telnet') ?? withoutProgram('script'), 'a real telnet', () => {
  it.each(['xterm', 'dumb'])('runs a pasted block as a file would, on %s', async (term) => {
    const { limits, type } = await telnet(term);
    const shown = await type('pump\r{\r\r\tlimit\r\t\t600;\r}\r\rpump/run;\r', 'running');
    expect(shown).not.toContain('error');
    expect(limits).toEqual({ root: 0, pump: 600 });
  });

  it('still shows output after each Ctrl-C in line mode', async () => {
    const { limits, type } = await telnet('dumb');
    for (let count = 0; count < 3; count++) {
      await type('pump { limit 600;\r', '> ');
      await type('\x03', 'test:/$ ');
    }
    expect(await type('pump/run\r', 'running')).not.toContain('error');
    expect(limits.pump).toBe(0);
  });
});
