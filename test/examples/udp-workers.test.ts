import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { describeWithBinding } from '../support/binding.ts';
import { checkout } from '../support/subprocess.ts';

describeWithBinding('the worker threads example', () => {
  it('answers every client, from several threads on one port', async () => {
    const { stdout } = await promisify(execFile)(process.execPath, ['build/examples/udp-workers.js'], {
      cwd: checkout,
    });
    const lines = [...stdout.matchAll(/answered (\d+) clients on (\S+)/g)];
    expect(lines.length).toBeGreaterThan(1);
    expect(new Set(lines.map((line) => line[2])).size).toBe(1);
    expect(lines.reduce((sum, line) => sum + Number(line[1]), 0)).toBe(60);
  });
});
