import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Where the package is installed. A bundler moves this file, so the module system is asked first. */
export function packageRoot(): string {
  // In a CommonJS bundle `import.meta` is empty.
  const here = import.meta.url
    ? fileURLToPath(import.meta.url)
    : (process.argv[1] ?? join(process.cwd(), 'x'));
  try {
    return dirname(
      process.getBuiltinModule('node:module').createRequire(here).resolve('polysock/package.json'),
    );
  } catch {
    // What lies above a bundle is not ours, and no code may be loaded from there.
    if (here.endsWith(join('dist', 'shared-binding.js'))) return dirname(dirname(here));
    const unmoved = here.endsWith(join('engine', 'binding', 'location.js'));
    return unmoved ? join(dirname(here), '..', '..', '..') : dirname(here);
  }
}

/** The file that the binding is built into and loaded from. */
export function bindingPath(): string {
  return process.env.POLYSOCK_NATIVE_PATH || join(packageRoot(), 'native', `linux-${process.arch}.node`);
}
