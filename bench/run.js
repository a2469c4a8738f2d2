// Usage: npm run bench [-- [option…] [suite…]]
// It needs Linux and a C compiler; the suite `servers` also two cores, and OpenSSL with its headers.
// The suite `proxies` needs two cores and iperf3, and `http` two cores and wrk.
// The suite `capturing` needs two cores, root and tcpdump.
//   --only TEXT        the rows whose title has this text; may be repeated
//   --peer TEXT        the peers whose name has this text; may be repeated
//   --rounds N         times that the processes are started afresh (3)
//   --turns N          turns of 50 ms in a round (9)
//   --quick            one round, against the peers that set a target
//   --node PATH        the Node binary to measure
//   --node-flag=FLAG   for the Node servers of the suite `servers`; may be repeated.
//                      What they write, such as profiles, is in build/bench/output.
//   --write            rewrites the tables and the chart in docs/reference/performance.md
import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, release, type } from 'node:os';
import { parseArgs } from 'node:util';
import { drawChart } from './harness/chart.js';
import { measure } from './harness/measure.js';
import { inPrivateNetwork } from './harness/placement.js';
import { tableHeader, tableRows, writeBlock } from './harness/report.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: 'string', multiple: true },
    peer: { type: 'string', multiple: true },
    rounds: { type: 'string' },
    turns: { type: 'string' },
    quick: { type: 'boolean' },
    node: { type: 'string', default: process.execPath },
    'node-flag': { type: 'string', multiple: true },
    write: { type: 'boolean' },
  },
});
const known = readdirSync(new URL('./suites', import.meta.url)).map((file) => file.replace(/\.js$/, ''));
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) throw new Error(`There is no suite "${unknown}", only ${known.join(', ')}.`);
const partial = ['only', 'peer', 'quick', 'node-flag'].find((option) => values[option]);
if (values.write && partial)
  throw new Error(`--write needs whole, plain suites, so it cannot go with --${partial}.`);

function wholeNumber(option, fallback) {
  if (!/^[1-9]\d*$/.test(values[option] ?? fallback)) throw new Error(`--${option} takes a whole number.`);
  return Number(values[option] ?? fallback);
}

const settings = {
  rounds: wholeNumber('rounds', values.quick ? 1 : 3),
  turns: wholeNumber('turns', 9),
  node: values.node,
  nodeFlags: values['node-flag'] ?? [],
};

const hasAny = (text, wanted) => wanted?.some((part) => text.includes(part)) ?? true;

function chosenPeers({ peers }) {
  if (values.peer || !values.quick) return peers.filter(({ name }) => hasAny(name, values.peer));
  const withTarget = peers.filter(({ atLeast, atMost }) => atLeast ?? atMost);
  return withTarget.length > 0 ? withTarget : peers;
}

const nodeVersion = execFileSync(settings.node, ['-p', 'process.versions.node'], { encoding: 'utf8' }).trim();
const machine = `${cpus()[0].model}, ${availableParallelism()} cores, ${type()} ${release().split('-')[0]}, Node ${nodeVersion}`;
console.log(machine);

let anyChosen = false;
for (const name of positionals.length > 0 ? positionals : known) {
  const { cases, chart, showsBusyCores } = await import(`./suites/${name}.js`);
  const chosen = cases
    .map((work) => ({ ...work, peers: chosenPeers(work) }))
    .filter(({ title, peers }) => hasAny(title, values.only) && peers.length > 0);
  if (chosen.length === 0) continue;
  anyChosen = true;
  const lines = [tableHeader(showsBusyCores)];
  const bars = [];
  console.log(`\n## ${name}\n\n${lines[0]}`);
  for (const work of chosen) {
    const skipped = work.privateNetwork && inPrivateNetwork.length === 0;
    const rows = skipped ? [] : await measure(work, settings);
    const added = skipped
      ? [`| ${work.title} | skipped: it needs root | | | | |`]
      : tableRows(work, rows, showsBusyCores);
    console.log(added.join('\n'));
    lines.push(...added);
    for (const { name: peer, ratio } of rows)
      if (peer.startsWith('`node:')) bars.push({ ratio, label: `${work.title} (${peer})` });
  }
  if (!values.write) continue;
  writeBlock(name, `${lines.join('\n')}\n\n${settings.rounds} rounds on ${machine}.`);
  if (chart) writeFileSync(new URL(`../docs/reference/${chart}`, import.meta.url), drawChart(bars));
}
if (!anyChosen) throw new Error('No row has that title and such a peer.');
