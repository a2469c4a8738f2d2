import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from './scratch.mjs';

const cwd = scratch();
const command = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=localhost
  -addext subjectAltName=DNS:localhost,IP:127.0.0.1 -keyout key.pem -out cert.pem`;
execFileSync('openssl', command.split(/\s+/), { cwd, stdio: 'pipe' });

export const key = readFileSync(join(cwd, 'key.pem'));
export const cert = readFileSync(join(cwd, 'cert.pem'));
/** The certificate signs itself. */
export const ca = cert;
