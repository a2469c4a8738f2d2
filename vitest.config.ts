import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { namespacePool } from './test/support/namespace-pool.ts';
import { skipReporter } from './test/support/skip-reporter.ts';

const source = fileURLToPath(new URL('./src', import.meta.url));

const ALL = 'test/**/*.test.ts';
/** These reach inside the library, and so run src/. All others run the built package, as users get it. */
const ON_SOURCE = 'test/**/*.source.test.ts';
/** These change what a thread has only one of, so each file needs a fresh process. */
const GLOBAL_STATE = 'test/{console,log,packets/encapsulations,ppi,scheduler,stats}/**/*.test.ts';
/** These configure the network, so each file runs in a network namespace of its own. That needs root. */
const IN_NAMESPACE = 'test/**/*.namespace.test.ts';
const IN_NAMESPACE_ON_SOURCE = 'test/**/*.namespace.source.test.ts';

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

export default defineConfig({
  // Node 20 cannot parse `await using`.
  oxc: { target: 'es2022' },
  test: {
    // The library checks install packages under test/, and some of those ship their tests.
    exclude: ['**/node_modules/**'],
    testTimeout: 30_000,
    hookTimeout: 30_000,
    // Tests often wait for the kernel, so one more worker than cores keeps them busy.
    maxWorkers: Math.min(availableParallelism() + 1, 8),
    // Tests trust only their own authority, and each child Node would spend long reading these.
    env: { NODE_EXTRA_CA_CERTS: '' },
    globalSetup: 'test/support/fresh-build.ts',
    reporters: ['default', skipReporter],
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      { name: 'package', include: [ALL], exclude: [ON_SOURCE, GLOBAL_STATE, IN_NAMESPACE], isolate: false },
      { name: 'isolated', include: [GLOBAL_STATE], exclude: [ON_SOURCE, IN_NAMESPACE] },
      { name: 'source', include: [ON_SOURCE], exclude: [IN_NAMESPACE_ON_SOURCE] },
      { name: 'namespace', include: [IN_NAMESPACE], pool: namespacePool },
      { name: 'namespace source', include: [IN_NAMESPACE_ON_SOURCE], pool: namespacePool },
    ].map((test) => ({ extends: true, test, ...(test.name.endsWith('source') ? onSource : onPackage) })),
  },
});
