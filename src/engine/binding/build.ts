import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, realpathSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { bindingPath, packageRoot } from './location.js';

function findHeaders(): string {
  const roots = [
    process.env.npm_config_nodedir,
    join(dirname(realpathSync(process.execPath)), '..'),
    '/usr/local',
    '/usr',
  ];
  const places = roots.flatMap((root) => (root ? [join(root, 'include', 'node')] : []));
  const found = places.find((place) => existsSync(join(place, 'node_api.h')));
  if (found !== undefined) return found;
  throw new Error(`Node's headers are not in ${places.join(', ')}. Install them, or set npm_config_nodedir.`);
}

const words = (text: string): string[] => text.split(/\s+/).filter(Boolean);

/** Compiles the binding with `$CC` and `$CFLAGS`, and gives its path. Downloads nothing. */
export function buildBinding(): string {
  if (process.platform !== 'linux') throw new Error('The binding is for Linux only.');
  const folder = join(packageRoot(), 'src', 'engine', 'binding', 'c');
  const sources = readdirSync(folder).filter((name) => name.endsWith('.c'));
  const target = bindingPath();
  // A running program may have the old file mapped, so it is replaced, never overwritten.
  const draft = `${target}.${process.pid}`;
  const [compiler = 'cc', ...options] = words(process.env.CC ?? '');
  options.push('-std=gnu11', '-O2', '-Wall', '-Wextra', '-shared', '-fPIC', '-fvisibility=hidden');
  options.push(...words(process.env.CFLAGS ?? ''), '-isystem', findHeaders(), '-o', draft);
  mkdirSync(dirname(target), { recursive: true });
  const run = spawnSync(compiler, [...options, ...sources.map((name) => join(folder, name))], {
    stdio: ['ignore', 2, 2],
  });
  if (run.error)
    throw new Error(
      `The C compiler "${compiler}" could not be run (${run.error.message}). Install one, or set CC.`,
    );
  if (run.status !== 0) throw new Error(`The C compiler "${compiler}" failed.`);
  renameSync(draft, target);
  return target;
}
