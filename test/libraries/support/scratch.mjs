import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

// A signal would otherwise skip the handlers that stop servers and remove directories.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

/** A directory that lasts as long as this process. */
export function scratch() {
  const directory = mkdtempSync(join(tmpdir(), 'polysock-libraries-'));
  process.on('exit', () => rmSync(directory, { recursive: true, force: true }));
  return directory;
}
