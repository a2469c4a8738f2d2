// Prefixes for commands, which say where a process runs. Each is empty where it cannot be arranged.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const ifItWorks = (prefix) => (spawnSync(prefix[0], [...prefix.slice(1), 'true']).status === 0 ? prefix : []);

/** A container's cores need not be numbered from 0. */
const cores = readFileSync('/proc/self/status', 'utf8')
  .match(/Cpus_allowed_list:(.*)/)[1]
  .match(/\d+/g);

/** Cores differ in speed, so all variants run on the same one. */
export const onMeasuredCore = ifItWorks(['taskset', '-c', cores.at(-1)]);
export const loadCore = cores.length > 1 && onMeasuredCore.length > 0 ? cores[0] : undefined;

export const inPrivateNetwork = ifItWorks([
  'unshare',
  '-n',
  'sh',
  '-c',
  'ip link set lo up && exec "$@"',
  'sh',
]);
