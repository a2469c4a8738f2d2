import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, it } from 'vitest';
import { checkout } from '../support/subprocess.js';
import { pages, proseOf } from './pages.js';

const { files } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));
// npm packs these whatever `files` says.
const shipped = [...files, 'README.md', 'LICENSE', 'package.json'];
const isShipped = (path: string) => shipped.some((entry) => `${path}/`.startsWith(`${entry}/`));

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page: string): string[] {
  return [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(({ 1: heading = '' }) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function relativeLinksOf(page: string) {
  const prose = proseOf(page).replace(/`[^`\n]*`/g, '');
  return [...prose.matchAll(/\]\(([^)\s]+)[^)]*\)/g)]
    .map(({ 1: link = '' }) => link)
    .filter((link) => !/^[a-z]+:/.test(link))
    .map((link) => {
      const [path, anchor] = link.split('#');
      return { link, anchor, target: path ? posix.join(posix.dirname(page), path) : page };
    });
}

it.each(pages)('the links of %s work in the installed package', (page) => {
  const broken = relativeLinksOf(page).filter(({ target, anchor }) => {
    if (!isShipped(target) || !existsSync(join(checkout, target))) return true;
    return anchor !== undefined && target.endsWith('.md') && !anchorsOf(target).includes(anchor);
  });
  expect(broken.map(({ link }) => link)).toEqual([]);
});

// What the package does not ship cannot be a link, so pages give its path as code.
it.each(pages)('the repository paths that %s names exist', (page) => {
  const paths = proseOf(page).match(/(?<=`)(api|bench|scripts|soak|src|test|type-tests)\/[\w./-]*(?=`)/g);
  expect(paths?.filter((path) => !existsSync(join(checkout, path))) ?? []).toEqual([]);
});

it('the contents page leads to every page of the manual', () => {
  const listed = ['docs/README.md', ...relativeLinksOf('docs/README.md').map(({ target }) => target)];
  expect(pages.filter((page) => page.startsWith('docs/') && !listed.includes(page))).toEqual([]);
});
