import { times } from './report.js';

const [LEFT, WIDTH, ROW, TOP] = [400, 340, 24, 40];
const [LOW, HIGH] = [0.5, 24];

const x = (ratio) =>
  Math.round(LEFT + (WIDTH * Math.log(Math.min(Math.max(ratio, LOW), HIGH) / LOW)) / Math.log(HIGH / LOW));
const text = (left, top, content, anchor = 'start') =>
  `<text x="${left}" y="${top}" text-anchor="${anchor}">${content.replaceAll('`', '').replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</text>`;

/** One bar for each ratio, starting from 1× on a logarithmic axis. */
export function drawChart(bars) {
  const bottom = TOP + bars.length * ROW;
  const grid = [0.5, 1, 2, 4, 8, 16].flatMap((ratio) => [
    `<path d="M${x(ratio)} ${TOP - 4}V${bottom}" stroke="${ratio === 1 ? '#555' : '#ddd'}"/>`,
    text(x(ratio), bottom + 16, `${ratio}×`, 'middle'),
  ]);
  const rows = bars.flatMap(({ label, ratio }, index) => {
    const top = TOP + index * ROW;
    const [from, to] = [x(1), x(ratio)].sort((a, b) => a - b);
    return [
      text(LEFT - 8, top + 14, label, 'end'),
      `<rect x="${from}" y="${top + 2}" width="${Math.max(to - from, 1)}" height="16" fill="${ratio >= 1 ? '#2b7bba' : '#d9822b'}"/>`,
      text(to + 6, top + 14, times(ratio)),
    ];
  });
  const title =
    "A polysock server's speed as a multiple of Node's own. Blue is faster, and orange is slower.";
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${LEFT + WIDTH + 50}" height="${bottom + 28}" font-family="sans-serif" font-size="12">
<title>${title}</title>
<rect width="100%" height="100%" fill="#fff"/>
${[text(12, 22, title), ...grid, ...rows].join('\n')}
</svg>
`;
}
