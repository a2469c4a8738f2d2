import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rolldown } from 'rolldown';

/** Importing a built-in module runs all its lazy getters, which load many more. Asking for it does not. */
function withCheapBuiltins(code) {
  return code.replace(
    /^import \{(.*)\} from ("node:.*");$/gm,
    (_, names, module) => `const {${names.replaceAll(' as ', ': ')}} = process.getBuiltinModule(${module});`,
  );
}

/** Joins the modules in dist/ into a few files: Node takes many times longer to load them one by one. */
export async function bundle() {
  const { exports, bin } = JSON.parse(readFileSync('package.json', 'utf8'));
  const entries = [
    ...Object.values(exports).flatMap((entry) => (entry.default ? [join(entry.default)] : [])),
    ...Object.values(bin),
    // The binding's own tests call it directly.
    'dist/engine/binding/binding.js',
  ];
  const input = Object.fromEntries(entries.map((path) => [path.slice('dist/'.length, -'.js'.length), path]));
  const build = await rolldown({ input, platform: 'node', treeshake: { moduleSideEffects: () => true } });
  const output = {
    dir: 'dist',
    chunkFileNames: 'shared-[name].js',
    minifyInternalExports: false,
    comments: { jsdoc: false },
  };
  const { output: files } = await build.generate(output);
  for (const name of readdirSync('dist', { recursive: true }))
    if (name.endsWith('.js')) rmSync(join('dist', name));
  for (const { fileName, code } of files) writeFileSync(join('dist', fileName), withCheapBuiltins(code));
}
