// Installs the last commit as users do, in temporary projects outside the checkout. Needs Linux and a compiler.
import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { attempt, npm, run, writeFiles } from './support.mjs';

const scratch = mkdtempSync(join(tmpdir(), 'polysock-install-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

const clone = join(scratch, 'clone');
const tools = join(scratch, 'tools');
run(scratch, ['git', 'clone', '--quiet', fileURLToPath(new URL('../..', import.meta.url)), clone]);
cpSync(join(clone, 'test/install'), tools, { recursive: true });
npm(clone, ['ci', '--ignore-scripts']);
npm(tools, ['ci', '--ignore-scripts']);
const [packed] = Object.values(JSON.parse(npm(clone, ['pack', '--json', '--pack-destination', scratch])));

const tarball = join(scratch, packed.filename);
const gitUrl = `git+${pathToFileURL(clone)}`;
const esbuild = createRequire(join(tools, 'package.json'))('esbuild');
const manifest = JSON.parse(readFileSync(join(clone, 'package.json'), 'utf8'));
const entryPoints = Object.keys(manifest.exports)
  .filter((path) => path !== './package.json')
  .map((path) => join('polysock', path));
const BINDING = `native/linux-${process.arch}.node`;
const NO_COMPILER = { CC: join(scratch, 'no-such-compiler') };

/** The tour in both module formats. CommonJS has no top-level await, so its body goes into a function. */
function tours() {
  const { text } = esbuild.buildSync({
    entryPoints: [join(clone, 'build/examples/tour.js')],
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: ['polysock'],
    write: false,
  }).outputFiles[0];
  const IMPORT = /^import (\{[^}]*\}) from (".*");$/gm;
  const requires = [...text.matchAll(IMPORT)].map(([, names, from]) => `const ${names} = require(${from});`);
  return {
    'tour.mjs': text,
    'tour.cjs': `${requires.join('\n')}\n(async () => {${text.replace(IMPORT, '')}})();`,
  };
}

const programs = {
  ...tours(),
  'entries.mjs': entryPoints.map((name, n) => `export * as entry${n} from '${name}';`).join('\n'),
  'entries.cjs': entryPoints.map((name, n) => `exports.entry${n} = require('${name}');`).join('\n'),
};

function install(source, flags = [], env = {}) {
  const project = mkdtempSync(join(scratch, 'project-'));
  writeFiles(project, { 'package.json': { private: true }, ...programs });
  npm(project, ['install', source, ...flags], env);
  return project;
}

function assertTour(project, file, { binding, env }) {
  const output = run(project, ['node', file], env);
  assert.match(output, /^TCP .* all as they were$/m);
  assert.match(output, /^Unix stream .* all as they were$/m);
  assert.match(output, /^UDP: .*HELLO/m);
  assert.match(
    output,
    binding ? /^Unix datagram: .*HELLO/m : /^Unix datagram: skipped: .*build-native.*ENOTSUP/m,
  );
}

function assertWorks(project, expected) {
  for (const extension of ['mjs', 'cjs']) {
    assertTour(project, `tour.${extension}`, expected);
    run(project, ['node', `entries.${extension}`]);
  }
}

const installed = install(tarball, ['--ignore-scripts'], NO_COMPILER);

describe('the tarball', () => {
  it('holds the code, the binding and its sources, the manual with its examples, and nothing else', () => {
    const tracked = run(clone, ['git', 'ls-files', 'src', 'README.md', 'CONTRIBUTING.md', 'LICENSE'])
      .trim()
      .split('\n');
    const manual = run(clone, ['git', 'ls-files', 'docs', 'examples', ':!*/tsconfig.json'])
      .trim()
      .split('\n');
    const expected = [...tracked.filter((path) => !path.endsWith('.ts')), ...manual];
    const built =
      /^dist\/(.*\.d\.c?ts|shared-[\w-]+\.cjs|((\w+\/)*index|cli|engine\/binding\/binding)\.(js|cjs|code\.cjs))$/;
    const files = packed.files.map(({ path }) => path).filter((path) => !built.test(path));
    assert.deepEqual(files.sort(), [...expected, BINDING, 'package.json'].sort());
    for (const path of tracked.filter((each) => /^src\/.*(?<!\.ts)$/.test(each)))
      assert.match(path, /\.[ch]$/);
  });

  it('runs with scripts off and no compiler, on the binding that it carries', () => {
    assertWorks(installed, { binding: true });
  });

  it('runs where its binding does not fit, and builds one on request', () => {
    const project = install(tarball);
    rmSync(join(project, 'node_modules/polysock', BINDING));
    const build = ['node_modules/.bin/polysock', 'build-native'];
    const { status, stderr } = attempt(project, build, NO_COMPILER);
    assert.equal(status, 1);
    assert.match(stderr, /Install one, or set CC/);
    assertWorks(project, { binding: false });
    run(project, build);
    assertWorks(project, { binding: true });
  });

  it('passes publint', () => {
    run(tools, ['node_modules/.bin/publint', 'run', tarball, '--strict']);
  });

  it('passes Are the Types Wrong', () => {
    run(tools, ['node_modules/.bin/attw', tarball, '--profile', 'node16']);
  });
});

describe('a git URL', () => {
  it('runs, with the binding', () => assertWorks(install(gitUrl), { binding: true }));

  it('runs with no compiler', () => assertWorks(install(gitUrl, [], NO_COMPILER), { binding: false }));

  it('with scripts off, runs only if npm built it regardless', (test) => {
    const project = install(gitUrl, ['--ignore-scripts']);
    if (existsSync(join(project, 'node_modules/polysock/dist')))
      return assertWorks(project, { binding: true });
    test.diagnostic('This npm left the package unbuilt, as docs/reference/platforms.md describes.');
    const { stderr } = attempt(project, ['node', 'tour.mjs']);
    assert.match(stderr, /ERR_MODULE_NOT_FOUND.*polysock\/dist\/index\.js/);
  });

  it('with scripts off, runs by way of a clone that is built and packed', () => {
    const off = { npm_config_ignore_scripts: 'true' };
    const copy = join(scratch, 'scripts-off');
    run(scratch, ['git', 'clone', '--quiet', clone, copy]);
    for (const args of [['ci'], ['run', 'build'], ['pack']]) npm(copy, args, off);
    assertWorks(install(join(copy, packed.filename), [], off), { binding: true });
  });
});

describe('the types', () => {
  const source = `${entryPoints.map((name, n) => `import * as entry${n} from '${name}';\nexport { entry${n} };`).join('\n')}
import { UDPv4ClientSocketHandle } from 'polysock';
export async function use(): Promise<Buffer> {
  await using socket = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
  // @ts-expect-error Only a server accepts.
  socket.accept();
  return (await socket.readFrom()).data;
}`;
  const shipped = packed.files.map(({ path }) => path).filter((path) => path.endsWith('.d.ts'));

  for (const compiler of ['typescript-5.9', 'typescript'])
    for (const [moduleResolution, module] of Object.entries({ nodenext: 'nodenext', bundler: 'preserve' }))
      for (const file of ['use.mts', 'use.cts'])
        it(`resolve from ${file} under ${moduleResolution} on ${compiler}, and all are needed`, () => {
          const compilerOptions = {
            module,
            moduleResolution,
            target: 'es2022',
            strict: true,
            noEmit: true,
            types: [],
            typeRoots: [join(clone, 'node_modules/@types')],
          };
          writeFiles(installed, { [file]: source, 'tsconfig.json': { compilerOptions, files: [file] } });
          const listed = run(installed, [
            'node',
            join(clone, 'node_modules', compiler, 'bin/tsc'),
            '--listFiles',
          ]);
          const read = [...listed.matchAll(/node_modules\/polysock\/(.*)/g)].map(([, path]) => path);
          assert.deepEqual(read.filter((path) => path.endsWith('.d.ts')).sort(), shipped.sort());
        });

  for (const module of ['node16', 'nodenext'])
    it(`are the same for import and require under ${module}`, () => {
      const compilerOptions = {
        module,
        target: 'es2022',
        strict: true,
        declaration: true,
        outDir: 'out',
        types: [],
        typeRoots: [join(clone, 'node_modules/@types')],
      };
      writeFiles(installed, {
        'gives.cts': `import { TCPServerSocketHandle } from 'polysock';
export const opening = TCPServerSocketHandle.open();`,
        'takes.mts': `import type { TCPServerSocketHandle } from 'polysock';
import { opening } from './gives.cjs';
export const listener: TCPServerSocketHandle = await opening;`,
        'tsconfig.json': { compilerOptions, files: ['takes.mts'] },
      });
      run(installed, ['node', join(clone, 'node_modules/typescript-5.9/bin/tsc')]);
    });

  // A library that exports a protocol or a handle must be able to name its type.
  for (const compiler of ['typescript-5.9', 'typescript'])
    it(`give declarations for the shipped examples on ${compiler}`, () => {
      const library = join(installed, 'library');
      cpSync(join(installed, 'node_modules/polysock/examples'), library, { recursive: true });
      const compilerOptions = {
        module: 'nodenext',
        target: 'es2022',
        strict: true,
        declaration: true,
        rootDir: '.',
        outDir: '../out',
        types: ['node'],
        typeRoots: [join(clone, 'node_modules/@types')],
      };
      const inferred = `
import { lengthPrefixed, memoryStreamPair, TCPServerSocketHandle, toWebStreams } from 'polysock';
export const [end] = memoryStreamPair();
export const made = [lengthPrefixed(end), toWebStreams(end), await TCPServerSocketHandle.open()] as const;`;
      writeFiles(library, {
        'inferred.ts': inferred,
        'package.json': { type: 'module' },
        'tsconfig.json': { compilerOptions },
      });
      run(library, ['node', join(clone, 'node_modules', compiler, 'bin/tsc')]);
    });
});

/** The package stays installed meanwhile, so a bundle that remembers where it was built fails here. */
function assertFindsBinding(beside, tour, entries) {
  assertTour(beside, tour, { binding: true });
  const away = mkdtempSync(join(scratch, 'away-'));
  cpSync(beside, away, { recursive: true });
  run(away, ['node', entries]);
  assertTour(away, tour, { binding: false });
  const env = { POLYSOCK_NATIVE_PATH: join(installed, 'node_modules/polysock', BINDING) };
  assertTour(away, tour, { binding: true, env });
  cpSync(env.POLYSOCK_NATIVE_PATH, join(away, BINDING));
  assertTour(away, tour, { binding: true });
}

describe('an esbuild bundle', () => {
  for (const [format, extension] of Object.entries({ esm: 'mjs', cjs: 'cjs' }))
    it(`runs as ${format}, beside the package and away from it`, () => {
      const [tour, entries] = [`tour.${extension}`, `entries.${extension}`];
      const beside = join(installed, format);
      const { warnings } = esbuild.buildSync({
        absWorkingDir: installed,
        entryPoints: [tour, entries],
        outdir: beside,
        outExtension: { '.js': `.${extension}` },
        bundle: true,
        platform: 'node',
        format,
      });
      assert.deepEqual(warnings, []);
      assertFindsBinding(beside, tour, entries);
    });

  it('as cjs, finds a binding beside the main script that loads it', () => {
    const away = mkdtempSync(join(scratch, 'away-'));
    const outfile = join(away, 'lib/tour.cjs');
    esbuild.buildSync({
      entryPoints: [join(installed, 'tour.cjs')],
      outfile,
      bundle: true,
      platform: 'node',
    });
    writeFiles(away, { 'main.cjs': "require('./lib/tour.cjs');" });
    cpSync(join(installed, 'node_modules/polysock', BINDING), join(away, BINDING));
    assertTour(away, 'main.cjs', { binding: true });
  });
});

describe('a webpack bundle', () => {
  const webpack = promisify(createRequire(join(tools, 'package.json'))('webpack'));
  for (const mode of ['production', 'development'])
    for (const extension of ['mjs', 'cjs'])
      it(`runs as ${extension} for ${mode}, beside the package and away from it`, async () => {
        const [tour, entries] = [`tour.${extension}`, `entries.${extension}`];
        const beside = join(installed, `webpack-${mode}-${extension}`);
        const module = extension === 'mjs';
        const stats = await webpack({
          mode,
          // Minifying takes most of the time, so only one bundle has it.
          optimization: { minimize: mode === 'production' && module },
          context: installed,
          target: 'node20',
          entry: { tour: `./${tour}`, entries: `./${entries}` },
          output: { path: beside, filename: `[name].${extension}`, module },
          experiments: { outputModule: module },
        });
        assert.ok(!stats.hasErrors() && !stats.hasWarnings(), stats.toString());
        assertFindsBinding(beside, tour, entries);
      });
});

describe('import and require', () => {
  cpSync(join(tools, 'jest'), join(installed, 'jest'), { recursive: true });

  function passingJestFiles(files, nodeFlags = []) {
    const jest = [join(tools, 'node_modules/jest/bin/jest.js'), '--runInBand', '--json', '--no-cache'];
    const output = run(installed, ['node', ...nodeFlags, ...jest, '--testRegex', files]);
    return JSON.parse(output).numPassedTestSuites;
  }

  it('give the same objects in Node', () => {
    writeFiles(installed, {
      'same.mjs': `import { assertSameObjects } from './jest/same-objects.mjs';
for (const name of ${JSON.stringify(entryPoints)}) await assertSameObjects(name);`,
    });
    run(installed, ['node', 'same.mjs']);
  });

  it('give the same objects in jest', () => {
    assert.equal(passingJestFiles('jest/.*\\.jest\\.mjs$', ['--experimental-vm-modules']), 1);
  });

  // Jest loads the library, and so the binding, anew for each file.
  it('serve several CommonJS test files in one jest process, with no settings', () => {
    assert.equal(passingJestFiles('jest/.*\\.jest\\.cjs$'), 2);
  });
});
