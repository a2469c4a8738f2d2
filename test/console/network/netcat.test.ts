import { spawnSync } from 'node:child_process';
import { beforeEach, expect, it } from 'vitest';
import { skipFor } from '../../support/skipping.ts';
import { runProgram, succeeded } from '../../support/subprocess.ts';
import { saved } from '../config/support.ts';
import { start, tcp } from './support.ts';

beforeEach((context) => {
  const { error, stdout, stderr } = spawnSync('nc', ['-h'], { encoding: 'utf8' });
  const isFit = error === undefined && /^\s*-N\s/m.test(stdout + stderr);
  skipFor(isFit ? undefined : 'there is no nc with the option -N', context);
});

it('is driven by nc from a script', async () => {
  const { server } = await start(tcp, { mode: 'non-interactive' });
  const [host = '', port = ''] = String(server.local()).split(':');
  const script = `printf 'cd pump;\\nrun; nothing;\\nls' | nc -N "$1" "$2"`;
  const result = await succeeded(runProgram('sh', ['-c', script, 'sh', host, port]));
  expect(result.stdout).toBe("running\nerror: 2:6: invalid path 'nothing'\nrun\nruntime\n");
});

it.each([
  [
    'Latin-1',
    Buffer.from('echo a;\necho café;', 'latin1'),
    'error: 2:9: not valid UTF-8; save the file as UTF-8\n',
  ],
  ['UTF-16', Buffer.from('\ufeff# é\r\necho café;', 'utf16le'), 'café\n'],
  ['a comment about HTTP', '# Gateway HTTP/2 settings\rpump {\r\trun;\r}\r', 'running\n'],
  ['a request', 'POST / HTTP/1.1\r\nHost: a\r\n\r\n;echo a;', ''],
])('reads a file with %s from nc', async (_, content, reply) => {
  const { server } = await start(tcp, { mode: 'non-interactive' });
  const args = ['-c', 'nc -N "$1" "$2" < "$3"', 'sh', ...String(server.local()).split(':'), saved(content)];
  expect((await succeeded(runProgram('sh', args))).stdout).toBe(reply);
});
