import { expect, it } from 'vitest';
import { describeWithBinding } from '../support/binding.ts';
import { printedByExample } from '../support/examples.ts';

describeWithBinding('the worker threads example', () => {
  it('answers every client, from several threads on one port', async () => {
    const { stdout } = await printedByExample('udp-workers');
    const lines = [...stdout.matchAll(/answered (\d+) clients on (\S+)/g)];
    expect(lines.length).toBeGreaterThan(1);
    expect(new Set(lines.map((line) => line[2])).size).toBe(1);
    expect(lines.reduce((sum, line) => sum + Number(line[1]), 0)).toBe(60);
  });
});
