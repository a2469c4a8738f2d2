import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkout } from '../support/subprocess.js';

const FENCED = /^( *)```(.*)\n([\s\S]*?)^\1```$/gm;

export const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(checkout, 'docs'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name.replaceAll('\\', '/')}`),
];

const textOf = (page: string): string => readFileSync(join(checkout, page), 'utf8');

/** A page without its code blocks. */
export const proseOf = (page: string): string => textOf(page).replace(FENCED, '');

/** A page's code blocks. `fence` is what follows the opening backticks, and `name` suits a file. */
export function blocksOf(page: string) {
  const text = textOf(page);
  return [...text.matchAll(FENCED)].map(({ 2: fence = '', 3: source = '', index }) => {
    const line = text.slice(0, index).split('\n').length;
    return { fence, source, place: `${page}:${line}`, name: `${page.replace(/\W/g, '-')}-${line}` };
  });
}
