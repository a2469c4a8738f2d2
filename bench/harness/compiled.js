import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';

const path = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));
const changedAt = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

const headers = ['clients', 'servers'].flatMap((folder) =>
  readdirSync(path(folder))
    .filter((file) => file.endsWith('.h'))
    .map((file) => path(`${folder}/${file}`)),
);

/** The program made from a C file, named as in `clients/echo`. */
export function compiled(name, { tls = false } = {}) {
  const [source, program] = [path(`${name}.c`), path(`../build/bench/${name}${tls ? '-tls' : ''}`)];
  if ([source, ...headers].some((file) => changedAt(file) >= changedAt(program))) {
    mkdirSync(dirname(program), { recursive: true });
    const flags = [
      '-O2',
      '-Wall',
      '-o',
      program,
      source,
      ...(tls ? ['-DWITH_TLS', '-lssl', '-lcrypto'] : []),
    ];
    execFileSync(process.env.CC ?? 'cc', flags, { stdio: 'inherit' });
  }
  return program;
}
