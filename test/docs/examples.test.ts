// Compiles and runs every TypeScript block of the docs. CONTRIBUTING.md says how to write one.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { noBinding } from '../support/binding.js';
import { ca, loopback } from '../support/certificates.js';
import { namespaceObstacle } from '../support/namespace-obstacle.js';
import { skipFor } from '../support/skipping.js';
import { checkout, runProgram, succeeded } from '../support/subprocess.js';
import { blocksOf, pages } from './pages.js';

const IN_NAMESPACE = ['unshare', '-n', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];
const FENCES = ['ts', 'ts native', 'ts privileged', 'ts privileged native'];

const blocks = pages.flatMap(blocksOf);
const examples = blocks.filter(({ fence }) => /^(ts|typescript)\b/.test(fence) && fence !== 'ts mistake');
/** A `ts mistake` block continues the example before it, and the block after it holds the compiler's error. */
const mistakes = blocks.flatMap((block, index) =>
  block.fence === 'ts mistake'
    ? [{ ...block, source: blocks[index - 1].source + block.source, error: blocks[index + 1].source }]
    : [],
);

/** The comments after `console.log(…);`, and the comment lines under `// Prints:`, in order. */
function promisedOutput(source: string): string[] {
  const comments = /console\.log\(.*?; \/\/ (.*)|^ *\/\/ Prints:\n((?: *\/\/.*\n)+)/gm;
  return [...source.matchAll(comments)].flatMap(({ 1: line, 2: lines = '' }) =>
    line === undefined
      ? lines
          .trimEnd()
          .replace(/^ *\/\/ ?/gm, '')
          .split('\n')
      : [line],
  );
}

/** `…` stands for any part of one line, and a line of its own for any number of lines. */
function patternOf(lines: string[]): RegExp {
  const escaped = (line: string) => line.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('…', '.*');
  return new RegExp(`^${lines.map((line) => (line === '…' ? '(.*\\n)*' : `${escaped(line)}\\n`)).join('')}$`);
}

const squeezed = (text: string) => text.replace(/\s+/g, ' ').trim();

describe('the examples in the docs', () => {
  let scratch: string;
  let diagnostics: string[] = [];

  beforeAll(async () => {
    // Inside the package, where 'polysock' resolves to dist/.
    mkdirSync(join(checkout, 'build'), { recursive: true });
    scratch = mkdtempSync(join(checkout, 'build', 'docs-'));
    for (const { name, source } of [...examples, ...mistakes])
      writeFileSync(join(scratch, `${name}.ts`), source);
    const config = {
      extends: '../../tsconfig.json',
      compilerOptions: { rootDir: '.', outDir: 'out', declaration: false },
      include: ['*.ts'],
    };
    writeFileSync(join(scratch, 'tsconfig.json'), JSON.stringify(config));
    const compiler = join(checkout, 'node_modules/typescript/bin/tsc');
    const { code, stdout, stderr } = await runProgram(process.execPath, [compiler, '-p', '.'], {
      cwd: scratch,
    });
    if (code !== 0) diagnostics = (stdout || `The compiler ended with ${code}: ${stderr}`).split(/^(?=\S)/m);
  }, 60_000);

  afterAll(() => rmSync(scratch, { recursive: true, force: true }));

  const isAbout = (diagnostic: string, { name }: { name: string }) => diagnostic.startsWith(`${name}.ts(`);

  it('include the ones in the README', () => {
    for (const found of [examples, mistakes])
      expect(found.some(({ place }) => place.startsWith('README.md'))).toBe(true);
  });

  it('compile strictly', () => {
    expect(diagnostics.filter((each) => !mistakes.some((mistake) => isAbout(each, mistake)))).toEqual([]);
  });

  for (const mistake of mistakes) {
    it(`${mistake.place} gets the error that the page shows`, () => {
      const errors = diagnostics.filter((each) => isAbout(each, mistake));
      expect(errors).toHaveLength(1);
      expect(`${squeezed(errors[0].replace(/^.*?TS\d+: /, ''))}\n`).toMatch(
        patternOf([squeezed(mistake.error)]),
      );
    });
  }

  // Vitest runs five concurrent tests at a time.
  for (const { place, name, fence, source } of examples) {
    it.concurrent(`${place} prints what it says`, async ({ expect, skip }) => {
      expect(FENCES).toContain(fence);
      // The compiler refuses a function that is never used, unless it is exported.
      expect(source, 'An example exports nothing').not.toMatch(/^export /m);
      const promised = promisedOutput(source);
      expect(promised, 'An example says what it prints').not.toEqual([]);

      const needs = fence.split(' ');
      if (needs.includes('native') && noBinding !== undefined) skip(noBinding);
      if (needs.includes('privileged')) skipFor(namespaceObstacle(), { skip });

      const cwd = mkdtempSync(join(scratch, 'run-'));
      const files = { 'ca.pem': ca, 'cert.pem': loopback.cert, 'key.pem': loopback.key };
      for (const [file, text] of Object.entries(files)) writeFileSync(join(cwd, file), text);
      const wrapper = needs.includes('privileged') ? IN_NAMESPACE : [];
      const [command, ...args] = [...wrapper, process.execPath, join(scratch, 'out', `${name}.js`)];
      const { stdout } = await succeeded(runProgram(command, args, { cwd }));
      expect(stdout, `It printed:\n${stdout}\n`).toMatch(patternOf(promised));
    });
  }
});
