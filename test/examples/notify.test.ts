import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { UNDatagramClientSocketHandle } from 'polysock';
import { describe, expect, it } from 'vitest';
import { freshName } from '../support/addresses.ts';
import { noBinding } from '../support/binding.ts';
import { printedByExample } from '../support/examples.ts';
import { temporaryDirectory } from '../support/temporary.ts';

const WORK = 'Finished job 1\nFinished job 2\nFinished job 3\n';

/** Rejects on a failing exit code. `NOTIFY_SOCKET` is never inherited, since it may name a real manager. */
function run(manager: string | undefined, env: Record<string, string> = {}) {
  return printedByExample('notify', { env: { ...env, NOTIFY_SOCKET: manager } });
}

describe('the readiness notification', () => {
  it.for([
    ['a path', () => join(temporaryDirectory(), 'notify')],
    ['an abstract name', freshName],
  ] as const)('reaches a manager at %s', async ([, makeName], { skip, onTestFinished }) => {
    skip(noBinding !== undefined, noBinding);
    const name = makeName();
    const manager = await UNDatagramClientSocketHandle.open({ bind: name });
    onTestFinished(() => manager.close());
    expect(await run(name)).toEqual({ stdout: WORK, stderr: '' });
    for (const message of [
      'READY=1\nSTATUS=Waiting for work\n',
      'STATUS=Finished 1 of 3 jobs\n',
      'STATUS=Finished 2 of 3 jobs\n',
      'STATUS=Finished 3 of 3 jobs\n',
      'STOPPING=1\n',
    ]) {
      expect(String(await manager.read())).toBe(message);
    }
  });

  it.each([undefined, ''])('is left out when NOTIFY_SOCKET is %j, and needs no binding', async (name) => {
    expect(await run(name, { POLYSOCK_NO_NATIVE: '1' })).toEqual({ stdout: WORK, stderr: '' });
  });

  it('does not stop the service when the manager has gone', async ({ skip }) => {
    skip(noBinding !== undefined, noBinding);
    const result = await run(join(temporaryDirectory(), 'gone'));
    expect(result).toEqual({ stdout: WORK, stderr: expect.stringContaining('ENOENT') });
  });

  it('refuses a relative path', async () => {
    const result = await run(`build/${randomUUID()}`);
    expect(result).toEqual({ stdout: WORK, stderr: expect.stringContaining('absolute path') });
  });
});
