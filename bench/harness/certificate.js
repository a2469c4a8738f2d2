import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A file with a new key and its certificate. P-256, since RSA's signing would hide all other costs. */
export function makeCredentials() {
  const directory = mkdtempSync(join(tmpdir(), 'polysock-bench-'));
  process.on('exit', () => rmSync(directory, { recursive: true }));
  const file = join(directory, 'credentials.pem');
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=localhost';
  execFileSync('openssl', [...request.split(' '), '-keyout', file, '-out', file], { stdio: 'pipe' });
  return file;
}
