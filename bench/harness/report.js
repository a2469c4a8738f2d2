import { readFileSync, writeFileSync } from 'node:fs';

const page = new URL('../../docs/reference/performance.md', import.meta.url);

const amount = (value) => value.toLocaleString('en', { maximumSignificantDigits: 3 });
export const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;

function target({ atLeast, atMost, met }) {
  if (atLeast === undefined && atMost === undefined) return '';
  return `${atLeast === undefined ? `≤ ${atMost}` : `≥ ${atLeast}`}×${met ? '' : ', **missed**'}`;
}

const percentages = (shares) => `${shares.map((share) => Math.round(share * 100)).join('/')}%`;

export function tableHeader(showsBusyCores) {
  const [names, rules] = showsBusyCores
    ? [' Ratio per CPU second | Server/client busy: polysock, peer |', '--:|---|']
    : ['', ''];
  return `| Work | Compared with | polysock | Peer | Ratio (quartiles) | Target |${names}\n|---|---|--:|--:|--:|---|${rules}`;
}

export function tableRows({ title, unit }, rows, showsBusyCores) {
  return rows.map((row, index) => {
    const ratio = `**${times(row.ratio)}** (${row.range.map((end) => end.toFixed(2)).join('–')})`;
    const cells = [
      index ? '' : title,
      row.name,
      `${amount(row.ours)} ${unit}`,
      amount(row.theirs),
      ratio,
      target(row),
    ];
    if (showsBusyCores) cells.push(times(row.busyRatio), row.busy.map(percentages).join(', '));
    return `| ${cells.join(' | ')} |`;
  });
}

/** Replaces what stands between `<!-- name -->` and `<!-- /name -->` on the page. */
export function writeBlock(name, text) {
  const [open, close] = [`<!-- ${name} -->`, `<!-- /${name} -->`];
  const old = readFileSync(page, 'utf8');
  if (!old.includes(open) || !old.includes(close))
    throw new Error(`docs/reference/performance.md has no block "${name}"`);
  writeFileSync(page, `${old.slice(0, old.indexOf(open))}${open}\n${text}\n${old.slice(old.indexOf(close))}`);
}
