// Usage: npm run soak [-- [--scale FRACTION] [--only TEXT] [--write] [scenario…]]
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus, release, type } from 'node:os';
import { parseArgs } from 'node:util';
import { launch } from './harness/launch.js';
import { obstacleTo } from './harness/needs.js';
import { HEADER, tableRow, writeFigures } from './harness/report.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { scale: { type: 'string', default: '1' }, only: { type: 'string' }, write: { type: 'boolean' } },
});
const known = readdirSync(new URL('./scenarios', import.meta.url)).map((file) => file.replace(/\.js$/, ''));
const unknown = positionals.find((name) => !known.includes(name));
const scale = Number(values.scale);
if (unknown) throw new Error(`There is no scenario "${unknown}", only ${known.join(', ')}.`);
if (!(scale > 0 && scale <= 1)) throw new Error('--scale takes a number above 0, and 1 at most.');
if (values.write && (scale < 1 || values.only || positionals.length > 0))
  throw new Error('--write needs the whole run, at full scale.');

const results = new Map();
console.log(HEADER);
for (const scenario of positionals.length > 0 ? positionals : known) {
  const { cases } = await import(`./scenarios/${scenario}.js`);
  for (const [index, spec] of cases.entries()) {
    if (!spec.name.includes(values.only ?? '')) continue;
    const title = `${scenario}: ${spec.name}`;
    const skipped = await obstacleTo(spec, scale);
    const result = skipped ? { skipped } : await launch(scenario, index, spec, scale);
    results.set(title, result);
    console.log(tableRow(title, result));
  }
}
if (results.size === 0) throw new Error(`No case has "${values.only}" in its name.`);

const machine = `${cpus()[0].model}, ${availableParallelism()} cores, ${type()} ${release().split('-')[0]}, Node ${process.versions.node}`;
const passed = [...results.values()].filter(({ skipped, failure }) => !skipped && !failure).length;
const footer = `${passed} of ${results.size} cases passed, in ${Math.round(process.uptime())} s on ${machine}.`;
console.log(`\n${footer}`);
const failures = [...results].filter(([, { failure }]) => failure);
for (const [title, { failure }] of failures) console.error(`\nFAILED ${title}\n${failure}`);
if (failures.length > 0) process.exitCode = 1;
else if (values.write) writeFigures(results, footer);
