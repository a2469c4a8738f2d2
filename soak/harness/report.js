import { readFileSync, writeFileSync } from 'node:fs';

const page = new URL('../../docs/internals/soak.md', import.meta.url);

export const HEADER =
  '| Case | Counts | Descriptors | Heap, MiB | External, MiB | Off-heap, MiB | RSS, MiB | Seconds |\n|---|---|--:|--:|--:|--:|--:|--:|';

/** The cases that the manual shows. */
const HEADLINES = ['connections: TCP', 'held: TCP', 'held: TLS', 'flood: UDP, 16 bytes', 'never-read: TCP'];

const series = (readings, key, show = String) => readings?.map((reading) => show(reading[key])).join(' / ');
const mebibytes = (readings, key, digits) =>
  series(readings, key, (bytes) => (bytes / 2 ** 20).toFixed(digits));
const row = (...cells) => `| ${cells.join(' | ')} |`;

export function tableRow(title, { skipped, failure, counts = {}, readings, seconds }) {
  const notes = Object.entries(counts).map(([name, count]) => `${name} ${count.toLocaleString('en')}`);
  if (skipped) notes.push(`skipped: ${skipped}`);
  if (failure) notes.unshift('**FAILED**');
  const memory = ['heap', 'external', 'offHeap'].map((key) => mebibytes(readings, key, 1));
  const rss = mebibytes(readings, 'rss', 0);
  return row(title, notes.join('; '), series(readings, 'descriptors'), ...memory, rss, seconds?.toFixed(1));
}

/** Puts the headline cases of `results`, a map from title to result, into the manual. */
export function writeFigures(results, footer) {
  const rows = HEADLINES.map((title) => {
    const { readings } = results.get(title);
    if (readings === undefined) throw new Error(`--write needs the case "${title}", which was skipped.`);
    return row(
      title,
      series(readings, 'descriptors'),
      mebibytes(readings, 'heap', 1),
      mebibytes(readings, 'rss', 0),
    );
  });
  const table = [row('Case', 'Descriptors', 'Heap, MiB', 'RSS, MiB'), '|---|--:|--:|--:|', ...rows].join(
    '\n',
  );
  const block = /(?<=<!-- figures -->\n).*(?=<!-- \/figures -->)/s;
  const old = readFileSync(page, 'utf8');
  if (!block.test(old)) throw new Error('docs/internals/soak.md has no block "figures"');
  writeFileSync(
    page,
    old.replace(block, () => `${table}\n\n${footer}\n`),
  );
}
