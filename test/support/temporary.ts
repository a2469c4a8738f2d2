import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** An empty directory that is removed after the current test. Its name is short, to fit socket paths. */
export function temporaryDirectory(): string {
  const directory = mkdtempSync(join(tmpdir(), 'ps-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** The path of a new file with this content, which is removed after the current test. */
export function temporaryFile(content: string | Uint8Array, name = 'file'): string {
  const path = join(temporaryDirectory(), name);
  writeFileSync(path, content);
  return path;
}
