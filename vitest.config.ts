import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { namespacePool } from './test/namespace/pool.ts';
import { skipReporter } from './test/support/skip-reporter.ts';

const source = fileURLToPath(new URL('./src', import.meta.url));

// Tests run the built package, as users get it. Those named *.source.test.ts reach inside it, and run src/.
const onPackage = {
  plugins: [
    {
      name: 'no-second-copy',
      load(id: string) {
        if (id.startsWith(`${source}/`)) throw new Error(`Only a *.source.test.ts can import ${id}`);
      },
    },
  ],
};
const onSource = {
  resolve: {
    alias: [
      { find: /^polysock$/, replacement: `${source}/index.ts` },
      { find: /^polysock\/(.+)$/, replacement: `${source}/$1/index.ts` },
    ],
  },
};

function projects(
  name: string,
  folder: string,
  { exclude = [], ...test }: { exclude?: string[]; pool?: typeof namespacePool },
) {
  const inside = `${folder}/**/*.source.test.ts`;
  return [
    {
      extends: true,
      ...onPackage,
      test: { ...test, name, include: [`${folder}/**/*.test.ts`], exclude: [...exclude, inside] },
    },
    { extends: true, ...onSource, test: { ...test, name: `${name} source`, include: [inside], exclude } },
  ];
}

export default defineConfig({
  // Node 20 cannot parse `await using`.
  oxc: { target: 'es2022' },
  test: {
    testTimeout: 30_000,
    hookTimeout: 30_000,
    maxWorkers: 2,
    // Tests trust only their own authority, and each child Node would spend long reading these.
    env: { NODE_EXTRA_CA_CERTS: '' },
    globalSetup: 'test/support/fresh-build.ts',
    reporters: ['default', skipReporter],
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      ...projects('host', 'test', { exclude: ['test/namespace/**'] }),
      ...projects('namespace', 'test/namespace', { pool: namespacePool }),
    ],
  },
});
