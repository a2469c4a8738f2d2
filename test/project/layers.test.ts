import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkout } from '../support/subprocess.ts';

/** The folders of src/, from the top down. */
const LAYERS = [
  ['console'],
  ['ppi'],
  ['stats', 'log'],
  ['scheduler', 'packets'],
  ['testing'],
  // The main entry point. Each folder above it is an entry point too, and uses only public API.
  ['index.ts', 'type-parts.ts', 'cli.ts'],
  ['serve', 'adapter'],
  ['protocol'],
  ['handle'],
  ['engine'],
  ['policy', 'address'],
  // Argument checks, escaping and a FIFO. It knows no socket, so it is no back door, and all may import it.
  ['common'],
];

const folderOf = (file: string): string => file.split('/')[0] as string;
const depthOf = (file: string): number => LAYERS.findIndex((layer) => layer.includes(folderOf(file)));
const MAIN = depthOf('index.ts');

const read = (path: string): string => readFileSync(join(checkout, path), 'utf8');

const sources = readdirSync(join(checkout, 'src'), { recursive: true, encoding: 'utf8' })
  .filter((path) => /\.[cm]?[jt]s$/.test(path))
  .map((path) => ({ file: path.replaceAll(sep, '/'), text: read(join('src', path)) }));

/** Static, type-only and dynamic imports, and re-exports. */
function specifiersIn(text: string): string[] {
  const code = text.replace(/^\s*(\/\/|\/?\*).*$/gm, '');
  return [
    ...code.matchAll(/(?:(?<![.'"\w])(?:from|import) |\b(?:import|require)\(\s*)(['"])([^'"\n]+)\1/g),
  ].map(({ 2: specifier = '' }) => specifier);
}

function targetOf(file: string, specifier: string): string {
  return posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts');
}

/** Why `file` may not import `specifier`, if it may not. */
function objection(file: string, specifier: string): string | undefined {
  if (specifier.startsWith('node:')) return undefined;
  if (!specifier.startsWith('.')) return 'is a package';
  const target = targetOf(file, specifier);
  if (folderOf(target) === folderOf(file)) return undefined;
  if (depthOf(target) < 0) return 'is outside the layers';
  if (depthOf(target) < depthOf(file)) return 'points up';
  if (folderOf(target) === 'common') return undefined;
  // The one exception: a capture's ring is no handle, and its block format is not to become public API.
  if (file === 'packets/live/capture-live.ts' && target === 'protocol/link/capture-socket.ts')
    return undefined;
  const isEntryPoint = depthOf(target) <= MAIN && /^([^/]+\/)?index\.ts$/.test(target);
  return depthOf(file) < MAIN && !isEntryPoint ? 'is internal' : undefined;
}

const imports = sources.flatMap(({ file, text }) =>
  specifiersIn(text).map((specifier) => ({ file, specifier })),
);

describe('the layers of src/', () => {
  it('hold every source file', () => {
    expect(sources.map(({ file }) => file).filter((file) => depthOf(file) < 0)).toEqual([]);
  });

  it('import only downwards', () => {
    expect(imports).toContainEqual({ file: 'index.ts', specifier: './handle/index.js' });
    const faults = imports.flatMap(({ file, specifier }) => {
      const why = objection(file, specifier);
      return why === undefined ? [] : [`${file}: ${specifier} ${why}`];
    });
    expect(faults).toEqual([]);
  });

  it('have no two folders that import each other', () => {
    const edges = imports
      .filter(({ specifier }) => specifier.startsWith('.'))
      .map(({ file, specifier }) => [folderOf(file), folderOf(targetOf(file, specifier))]);
    const known = new Set(edges.map(String));
    expect(edges.filter(([from, to]) => from !== to && known.has(`${to},${from}`))).toEqual([]);
  });

  it.each([
    ['handle/a.ts', '../engine/chooser/dial.js', undefined],
    ['policy/a.ts', '../address/index.js', undefined],
    ['ppi/a.ts', '../index.js', undefined],
    ['ppi/a.ts', '../packets/index.js', undefined],
    ['log/a.ts', '../common/text.js', undefined],
    ['common/a.ts', '../address/index.js', 'points up'],
    ['engine/node/a.ts', '../../handle/body.js', 'points up'],
    ['adapter/a.ts', '../index.js', 'points up'],
    ['index.ts', './log/index.js', 'points up'],
    ['log/a.ts', '../console/index.js', 'points up'],
    ['testing/a.ts', '../handle/index.js', 'is internal'],
    ['ppi/a.ts', '../packets/inet/index.js', 'is internal'],
    ['handle/a.ts', '../../test/support/temporary.js', 'is outside the layers'],
    ['handle/a.ts', 'fast-check', 'is a package'],
  ])('judge %s importing %s: %s', (file, specifier, why) => {
    expect(objection(file, specifier)).toBe(why);
  });

  it.each([
    ['node', 'native'],
    ['native', 'node'],
    ['options', 'node|native'],
    ['binding', 'node|native'],
  ])('keep engine/%s from importing %s or the chooser', (folder, others) => {
    const targets = imports
      .filter(({ file, specifier }) => file.startsWith(`engine/${folder}/`) && specifier.startsWith('.'))
      .map(({ file, specifier }) => targetOf(file, specifier));
    expect(targets).toContain('engine/socket-error.ts');
    expect(targets.filter((target) => target.match(`^engine/(${others}|chooser)/`))).toEqual([]);
  });

  it('are checked for every form of import', () => {
    const text = `import type {\n  A,\n} from 'a';\nexport * from 'b';\nimport 'c';\nawait import('d');\nBuffer.from('e');`;
    expect(specifiersIn(text)).toEqual(['a', 'b', 'c', 'd']);
  });
});

describe('the package', () => {
  it('has no runtime dependencies', () => {
    const { dependencies, optionalDependencies, peerDependencies, peerDependenciesMeta } = JSON.parse(
      read('package.json'),
    );
    expect({ ...dependencies, ...optionalDependencies }).toEqual({});
    // Only types, which npm does not install unasked.
    expect(Object.keys(peerDependencies)).toEqual(['@types/node']);
    expect(peerDependenciesMeta).toEqual({ '@types/node': { optional: true } });
  });

  it("touches Node's private _handle in one file", () => {
    const files = sources.filter(({ text }) => /\b_handle\b/.test(text)).map(({ file }) => file);
    expect(files).toEqual(['engine/node/private-handle.ts']);
  });

  it('takes its timers from the one file that fake timers cannot reach', () => {
    expect(imports.filter(({ specifier }) => specifier === 'node:timers').map(({ file }) => file)).toEqual([
      'common/timers.ts',
    ]);
  });

  it.for(['.', 'bench', 'scripts/reference'])('has a lockfile in %s that names no registry', (folder) => {
    const { packages }: { packages: { resolved?: string }[] } = JSON.parse(
      read(`${folder}/package-lock.json`),
    );
    expect(Object.values(packages).flatMap(({ resolved }) => resolved ?? [])).toEqual([]);
  });
});
