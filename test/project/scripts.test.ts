import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { checkout } from '../support/subprocess.ts';

// vitest ignores a filter that matches nothing, so a test that moves would silently drop out of the run.
it.each(['test-portable.mjs', 'test-sanitized.mjs'])('each path that %s selects leads to tests', (script) => {
  const paths = readFileSync(join(checkout, 'scripts', script), 'utf8').match(/(?<=^ +')test\/[^']+/gm) ?? [];
  const isFound = (path: string): boolean => {
    const start = path.lastIndexOf('/') + 1;
    const names = readdirSync(join(checkout, path.slice(0, start)));
    return names.some((name) => name.startsWith(path.slice(start)) && name.endsWith('.test.ts'));
  };
  expect(paths).not.toEqual([]);
  expect(paths.filter((path) => !isFound(path))).toEqual([]);
});
