import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path: string): number => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Most tests run the built package, so a bare `vitest` builds it first if a source is newer. */
export function setup(): void {
  const builtAt = changedAt('dist/index.js');
  const isStale = ['src', 'examples'].some((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).some(
      (name) => changedAt(join(folder, name)) > builtAt,
    ),
  );
  if (isStale) execFileSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' });
}
