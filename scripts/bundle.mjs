import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { rolldown } from 'rolldown';
import { commonJSTypes, commonJSWrapper, moduleWrapper, toCommonJS } from './commonjs.mjs';

/** Joins the modules in dist/ into a few files: Node takes many times longer to load them one by one. */
export async function bundle() {
  const { exports, bin } = JSON.parse(readFileSync('package.json', 'utf8'));
  const entries = [
    ...Object.values(exports).flatMap((entry) => (entry.default ? [posix.normalize(entry.default)] : [])),
    ...Object.values(bin),
    // The binding's own tests call it directly.
    'dist/engine/binding/binding.js',
  ];
  const input = Object.fromEntries(entries.map((path) => [path.slice('dist/'.length, -'.js'.length), path]));
  // For the platform 'node', rolldown would add a file of helpers that nothing uses.
  const build = await rolldown({
    input,
    platform: 'neutral',
    external: /^node:/,
    treeshake: { moduleSideEffects: () => true },
  });
  const output = {
    dir: 'dist',
    entryFileNames: '[name].code.cjs',
    chunkFileNames: 'shared-[name].cjs',
    minifyInternalExports: false,
    comments: { jsdoc: false },
  };
  const { output: files } = await build.generate(output);
  for (const name of readdirSync('dist', { recursive: true }))
    if (name.endsWith('.js')) rmSync(join('dist', name));
  for (const file of files) {
    writeFileSync(join('dist', file.fileName), toCommonJS(file));
    if (!file.isEntry) continue;
    writeFileSync(join('dist', `${file.name}.cjs`), commonJSWrapper(file));
    writeFileSync(join('dist', `${file.name}.js`), moduleWrapper(file));
  }
  for (const entry of Object.values(exports))
    if (entry.require) writeFileSync(entry.require.types, commonJSTypes(entry.types));
}
