// Finds the binding's file, both in an installed package and when a bundler has moved this code.

import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const BINDING = join('native', `linux-${process.arch}.node`);

const commonJSFile = (): string | undefined =>
  typeof __filename === 'string' && isAbsolute(__filename) ? __filename : undefined;

/**
 * This file's path according to the call stack. An ESM bundle has no `__filename`, and this code is compiled
 * as CommonJS, so it cannot use `import.meta.url`.
 */
function fileOnStack(): string | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    // `Reflect.set` does not throw where `Error` is frozen.
    Reflect.set(Error, 'stackTraceLimit', 1);
    Reflect.set(Error, 'prepareStackTrace', (_: Error, [site]: NodeJS.CallSite[]) => site?.getFileName());
    const name = new Error().stack ?? '';
    if (name.startsWith('file:')) return fileURLToPath(name);
    return isAbsolute(name) ? name : undefined;
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
  }
}

const mainScript = (): string => process.argv[1] ?? join(process.cwd(), 'x');

/** The root of the polysock package that `file` would import, or else the directory of `file`. */
function rootSeenFrom(file: string): string {
  try {
    return dirname(
      process.getBuiltinModule('node:module').createRequire(file).resolve('polysock/package.json'),
    );
  } catch {
    // Do not search the directories above a bundle. They are not ours, so no code may be loaded from them.
    return dirname(file);
  }
}

/**
 * Where the package is installed. In a bundle, it is the directory whose `native/` should hold the binding.
 */
export function packageRoot(): string {
  const here = commonJSFile() ?? fileOnStack() ?? mainScript();
  if (here.endsWith(join('dist', 'shared-binding.cjs'))) return dirname(dirname(here));
  const root = rootSeenFrom(here);
  if (commonJSFile() === undefined || existsSync(join(root, BINDING))) return root;
  const other = rootSeenFrom(mainScript());
  return existsSync(join(other, BINDING)) ? other : root;
}

/** The file that the binding is built into and loaded from. */
export function bindingPath(): string {
  return process.env.POLYSOCK_NATIVE_PATH || join(packageRoot(), BINDING);
}
