import { execFile } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { noBinding } from '../support/binding.js';
import { namespaceObstacle } from '../support/namespace-obstacle.js';
import { skipFor } from '../support/skipping.js';
import { checkout, runScript } from '../support/subprocess.js';

const FENCED = /^( *)```(.*)\n([\s\S]*?)^\1```$/gm;
const IN_NAMESPACE = ['unshare', '-n', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];

const pages = [
  'README.md',
  ...readdirSync(join(checkout, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const textOf = (page: string): string => readFileSync(join(checkout, page), 'utf8');
const proseOf = (page: string): string => textOf(page).replace(FENCED, '');

const examples = pages.flatMap((page) => {
  const text = textOf(page);
  return [...text.matchAll(FENCED)]
    .map(({ 2: fence = '', 3: source = '', index }) => {
      const line = text.slice(0, index).split('\n').length;
      return { fence, source, place: `${page}:${line}`, name: `${page.replace(/\W/g, '-')}-${line}` };
    })
    .filter(({ fence }) => /^(ts|typescript)\b/.test(fence));
});

describe('the examples in the docs', () => {
  let scratch: string;
  let diagnostics = '';

  beforeAll(async () => {
    // Inside the package, where 'polysock' resolves to dist/.
    mkdirSync(join(checkout, 'build'), { recursive: true });
    scratch = mkdtempSync(join(checkout, 'build', 'docs-'));
    for (const { name, source } of examples) writeFileSync(join(scratch, `${name}.ts`), source);
    const config = {
      extends: '../../tsconfig.json',
      compilerOptions: { strict: true, target: 'es2022', rootDir: '.', outDir: 'out', declaration: false },
      include: ['*.ts'],
    };
    writeFileSync(join(scratch, 'tsconfig.json'), JSON.stringify(config));
    const compiler = join(checkout, 'node_modules/typescript/bin/tsc');
    await promisify(execFile)(process.execPath, [compiler, '-p', scratch]).catch((error) => {
      diagnostics = error.stdout || error.message;
    });
  }, 60_000);

  afterAll(() => rmSync(scratch, { recursive: true, force: true }));

  it('are found, and import polysock', () => {
    expect(examples.some(({ place }) => place.startsWith('README.md'))).toBe(true);
    for (const { place, fence, source } of examples) {
      expect(['ts', 'ts native', 'ts privileged', 'ts privileged native'], place).toContain(fence);
      expect(source, place).toMatch(/ from 'polysock(\/[\w-]+)*';/);
    }
  });

  it('compile strictly', () => {
    expect(diagnostics).toBe('');
  });

  // Vitest runs five concurrent tests at a time.
  for (const { place, name, fence } of examples) {
    it.concurrent(`${place} runs`, async ({ expect, skip }) => {
      const needs = fence.split(' ');
      if (needs.includes('native') && noBinding !== undefined) skip(noBinding);
      const privileged = needs.includes('privileged');
      if (privileged) skipFor(namespaceObstacle(), { skip });
      const program = readFileSync(join(scratch, 'out', `${name}.js`), 'utf8');
      const { code, stderr } = await runScript(program, { wrapper: privileged ? IN_NAMESPACE : [] });
      expect(code, stderr).toBe(0);
    });
  }
});

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page: string): string[] {
  return [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(({ 1: heading = '' }) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

describe('the relative links in the docs', () => {
  it.each(pages)('resolve in %s', (page) => {
    const prose = proseOf(page).replace(/`[^`\n]*`/g, '');
    const broken = [...prose.matchAll(/\]\(([^)\s]+)[^)]*\)/g)]
      .map(({ 1: link = '' }) => link)
      .filter((link) => {
        if (/^[a-z]+:/.test(link)) return false;
        const [path, anchor] = link.split('#');
        const target = path ? join(dirname(page), path) : page;
        if (!existsSync(join(checkout, target))) return true;
        return anchor !== undefined && target.endsWith('.md') && !anchorsOf(target).includes(anchor);
      });
    expect(broken).toEqual([]);
  });
});
