// Runs the type tests on each compiler, and checks what a user sees: errors, hovers and declarations.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { after, describe, it } from 'node:test';

const COMPILERS = ['typescript-5.7', 'typescript-5.9', 'typescript-6', 'typescript'];
/** The first of 20 has a `Buffer` without a type parameter. */
const NODE_TYPES = ['20.0.0', '22', 'latest'];

// Outside the checkout, so that declarations can name only what the package exports.
const project = mkdtempSync(join(tmpdir(), 'polysock-types-'));
after(() => rmSync(project, { recursive: true }));
writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
cpSync('type-tests/user-project', project, { recursive: true });

function installNodeTypes(version) {
  const install = ['install', '--no-save', '--no-audit', '--silent', `@types/node@${version}`];
  execFileSync('npm', install, { cwd: project });
  for (const part of ['dist', 'package.json'])
    cpSync(part, join(project, 'node_modules/polysock', part), { recursive: true });
}

function compile(compiler, ...args) {
  const program = resolve('node_modules', compiler, 'bin/tsc');
  return spawnSync(process.execPath, [program, '--pretty', 'false', ...args], { encoding: 'utf8' }).stdout;
}

const compilerOptions = {
  strict: true,
  module: 'nodenext',
  target: 'es2022',
  lib: ['esnext', 'dom'],
  types: ['node'],
  skipLibCheck: true,
  declaration: true,
  outDir: 'out',
};

function compileAsUser(compiler, file) {
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: [file] }));
  return compile(compiler, '-p', project);
}

/** What an editor shows for each constant in `mistakes.ts`. */
function hovers(compiler) {
  const ts = createRequire(import.meta.url)(compiler);
  const file = join(project, 'mistakes.ts');
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => ts.convertCompilerOptionsFromJson(compilerOptions, project).options,
    getCurrentDirectory: () => project,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [file],
    getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(ts.sys.readFile(name) ?? ''),
    getScriptVersion: () => '1',
  });
  const text = readFileSync(file, 'utf8');
  return (name) => {
    const { displayParts } = service.getQuickInfoAtPosition(file, text.indexOf(` ${name}:`) + 1);
    return ts.displayPartsToString(displayParts).replace(/^const \w+: |sock\./g, '');
  };
}

for (const version of NODE_TYPES) {
  it(`a library compiles, and emits declarations, with @types/node ${version}`, () => {
    installNodeTypes(version);
    for (const compiler of COMPILERS) assert.equal(compileAsUser(compiler, 'library.ts'), '', compiler);
  });
}

for (const compiler of COMPILERS) {
  describe(compiler, () => {
    it('passes the type tests', () => assert.equal(compile(compiler, '-p', 'type-tests'), ''));

    it('says in two lines what a mistake lacks', () => {
      const wanted = [...readFileSync(join(project, 'mistakes.ts'), 'utf8').matchAll(/^\/\/ (.*)\nexport/gm)];
      const errors = compileAsUser(compiler, 'mistakes.ts')
        .split(/^\S.*?error TS\d+: /m)
        .slice(1);
      assert.equal(errors.length, wanted.length);
      for (const [index, error] of errors.entries()) {
        assert.ok(error.split('\n').slice(0, 2).join().includes(wanted[index][1]), error);
        assert.ok(error.length < 600, error);
      }
    });

    // TypeScript 7 has no language service that a script can call.
    if (compiler === 'typescript') return;
    it('shows in a hover the name that was written', () => {
      const hover = hovers(compiler);
      assert.deepEqual(['udp', 'server', 'direction', 'readyMade', 'listener'].map(hover), [
        'UDPv4ClientSocketHandle',
        'TCPv4ServerSocketHandle',
        'Socket<"writable">',
        'ClientSocketHandle<StreamSocketPolicy>',
        'Listener',
      ]);
    });
  });
}
