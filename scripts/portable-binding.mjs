import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';

/** glibc 2.28 is the oldest that Node 20 runs on. */
const OLDEST_GLIBC_MINOR = 28;
const MACHINES = { x64: 'X86-64', arm64: 'AArch64' };
const FROM_NODE = /^(napi_|node_api_|uv_)/;

const output = (command, ...args) =>
  execFileSync(command, args, { encoding: 'utf8', env: { ...process.env, LC_ALL: 'C' } });

function symbolsOf(path) {
  const ROW = /^ *\d+: .* (UND|\d+) ([\w.]+)(?:@+(\S+))?(?: \(\d+\))?$/gm;
  const rows = output('readelf', '--wide', '--dyn-syms', path).matchAll(ROW);
  return [...rows].map(([, section, name, version]) => ({ name, version, defined: section !== 'UND' }));
}

/** A glibc keeps every old version of a symbol, so a new one tells what an old one had. */
function oldGlibcNames(compiler) {
  const path = output(...compiler.trim().split(/\s+/), '-print-file-name=libc.so.6').trim();
  const isOld = (version) => Number(/^GLIBC_2\.(\d+)/.exec(version)?.[1]) <= OLDEST_GLIBC_MINOR;
  return symbolsOf(path).flatMap(({ name, version, defined }) => (defined && isOld(version) ? [name] : []));
}

/** musl's loader is also its library. Any processor's will do, since they share their functions. */
function muslNames() {
  const loader = readdirSync('/lib').find((name) => name.startsWith('ld-musl-'));
  if (loader === undefined) throw new Error('musl is not installed.');
  return symbolsOf(`/lib/${loader}`).flatMap(({ name, defined }) => (defined ? [name] : []));
}

/** Throws unless the file, which `compiler` made, is for `arch` and needs only what Node and both C libraries have. */
export function checkPortable(path, arch, compiler) {
  const headers = output('readelf', '--file-header', '--dynamic', path);
  const faults = [...headers.matchAll(/\(NEEDED\).*\[(.*)\]/g)].map(([, name]) => `it links to ${name}`);
  if (!/Machine:.*/.exec(headers)[0].endsWith(MACHINES[arch])) faults.push('it is for another processor');

  const needed = symbolsOf(path).filter(({ name, defined }) => !defined && !FROM_NODE.test(name));
  const libraries = { [`glibc 2.${OLDEST_GLIBC_MINOR}`]: oldGlibcNames(compiler), musl: muslNames() };
  for (const [library, names] of Object.entries(libraries))
    for (const { name } of needed) if (!names.includes(name)) faults.push(`${library} lacks ${name}`);
  if (faults.length > 0) throw new Error(`The ${arch} binding is not portable: ${faults.join('; ')}.`);
}
