import { readFileSync, writeFileSync } from 'node:fs';

const page = new URL('../../docs/internals/soak.md', import.meta.url);

export const HEADER =
  '| Case | Counts | Descriptors | Heap, MiB | External, MiB | Off-heap, MiB | RSS, MiB | Seconds |\n|---|---|--:|--:|--:|--:|--:|--:|';

export function tableRow(title, { skipped, failure, counts = {}, readings, seconds }) {
  const notes = Object.entries(counts).map(([name, count]) => `${name} ${count.toLocaleString('en')}`);
  if (skipped) notes.push(`skipped: ${skipped}`);
  if (failure) notes.unshift('**FAILED**');
  const series = (key, show) => readings?.map((reading) => show(reading[key])).join(' / ');
  const mebibytes = (key, digits) => series(key, (bytes) => (bytes / 2 ** 20).toFixed(digits));
  const memory = [
    mebibytes('heap', 1),
    mebibytes('external', 1),
    mebibytes('offHeap', 1),
    mebibytes('rss', 0),
  ];
  return `| ${[title, notes.join('; '), series('descriptors', String), ...memory, seconds?.toFixed(1)].join(' | ')} |`;
}

export function writeFigures(text) {
  const block = /(?<=<!-- figures -->\n).*(?=<!-- \/figures -->)/s;
  const old = readFileSync(page, 'utf8');
  if (!block.test(old)) throw new Error('docs/internals/soak.md has no block "figures"');
  writeFileSync(
    page,
    old.replace(block, () => `${text}\n`),
  );
}
