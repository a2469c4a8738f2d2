import { execFileSync } from 'node:child_process';
import { chownSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cert, key } from './certificate.mjs';
import { freePort, startDaemon } from './daemon.mjs';
import { scratch } from './scratch.mjs';

// Debian keeps the server's programs off the path.
const VERSIONS = '/usr/lib/postgresql';
const program = (name) => join(VERSIONS, String(Math.max(...readdirSync(VERSIONS))), 'bin', name);

/** PostgreSQL refuses to run as root. */
function user() {
  if (process.getuid() !== 0) return { uid: process.getuid(), gid: process.getgid() };
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  return { uid: id('-u'), gid: id('-g') };
}

/** A server of our own on loopback, where the user `test` needs no password. */
export async function startPostgres() {
  const options = { cwd: scratch(), ...user(), env: { LC_ALL: 'C' } };
  const { cwd, uid, gid } = options;
  chownSync(cwd, uid, gid);
  execFileSync(program('initdb'), ['-D', cwd, '-U', 'test', '-A', 'trust', '--no-sync'], options);
  for (const [name, content] of Object.entries({ 'server.crt': cert, 'server.key': key })) {
    writeFileSync(join(cwd, name), content, { mode: 0o600 });
    chownSync(join(cwd, name), uid, gid);
  }
  const port = await freePort();
  const command = [program('postgres'), '-D', cwd, '-h', '127.0.0.1', '-p', port, '-k', '', '-F', '-l'];
  return { port, ...(await startDaemon(command, /ready to accept connections/, options)) };
}
