import { execFile, spawnSync } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { skipFor } from '../../support/skipping.js';
import { start, tcp } from './support.js';

it('is driven by nc from a script', async (context) => {
  const { error, stdout, stderr } = spawnSync('nc', ['-h'], { encoding: 'utf8' });
  const isFit = error === undefined && /^\s*-N\s/m.test(stdout + stderr);
  skipFor(isFit ? undefined : 'there is no nc with the option -N', context);
  const { server } = await start(tcp, { mode: 'non-interactive' });
  const [host = '', port = ''] = String(server.local()).split(':');
  const script = `printf 'cd pump;\\nrun; nothing;\\nls' | nc -N "$1" "$2"`;
  const result = await promisify(execFile)('sh', ['-c', script, 'sh', host, port]);
  expect(result.stdout).toBe("running\nerror: 2:6: invalid path 'nothing'\nrun\nruntime\n");
});
