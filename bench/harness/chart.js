import { times } from './report.js';

const [LEFT, WIDTH, ROW, TOP] = [430, 330, 26, 44];
const [LOW, HIGH] = [0.125, 8];

const x = (ratio) =>
  Math.round(LEFT + (WIDTH * Math.log(Math.min(Math.max(ratio, LOW), HIGH) / LOW)) / Math.log(HIGH / LOW));
const text = (left, top, content, anchor = 'start') =>
  `<text x="${left}" y="${top}" text-anchor="${anchor}">${content.replaceAll('`', '').replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</text>`;

/** One bar for each speed target, from 1× on a logarithmic axis, with a tick at the target. */
export function drawChart(bars) {
  const bottom = TOP + bars.length * ROW;
  const grid = [0.25, 0.5, 1, 2, 4].flatMap((ratio) => [
    `<path d="M${x(ratio)} ${TOP - 4}V${bottom}" stroke="${ratio === 1 ? '#555' : '#ddd'}"/>`,
    text(x(ratio), bottom + 16, `${ratio}×`, 'middle'),
  ]);
  const rows = bars.flatMap(({ label, ratio, atLeast, met }, index) => {
    const top = TOP + index * ROW;
    const [from, to] = [x(1), x(ratio)].sort((a, b) => a - b);
    return [
      text(LEFT - 8, top + 14, label, 'end'),
      `<rect x="${from}" y="${top + 2}" width="${Math.max(to - from, 1)}" height="16" fill="${met ? '#2b7bba' : '#d9822b'}"/>`,
      `<path d="M${x(atLeast)} ${top}v20" stroke="#000" stroke-width="2"/>`,
      text(Math.max(to, x(atLeast)) + 6, top + 14, times(ratio)),
    ];
  });
  const title = 'Speed as a multiple of the peer. The tick is the target; orange falls short of it.';
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${LEFT + WIDTH + 50}" height="${bottom + 28}" font-family="sans-serif" font-size="12">
<title>${title}</title>
<rect width="100%" height="100%" fill="#fff"/>
${[text(12, 22, title), ...grid, ...rows].join('\n')}
</svg>
`;
}
