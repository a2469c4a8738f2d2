import { createRequire } from 'node:module';
import { join } from 'node:path';
import { assertSameObjects } from './same-objects.mjs';

const { exports } = createRequire(import.meta.url)('polysock/package.json');
const entryPoints = Object.keys(exports)
  .filter((path) => path !== './package.json')
  .map((path) => join('polysock', path));

test.each(entryPoints)('%s is the same for import and require', (name) => assertSameObjects(name));
