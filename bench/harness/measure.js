import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { inPrivateNetwork, loadCore, onMeasuredCore } from './placement.js';

const child = fileURLToPath(new URL('./child.js', import.meta.url));

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** A variant is the text `file function arguments…`, of a module in work/. */
async function launch(variant, privateNetwork, { node, nodeFlags }) {
  const command = [...onMeasuredCore, node, '--expose-gc', child, ...variant.split(' ')];
  if (privateNetwork) command.unshift(...inPrivateNetwork);
  const worker = spawn(command[0], command.slice(1), {
    stdio: ['ignore', 2, 2, 'ipc'],
    env: { ...process.env, BENCH_LOAD_CORE: loadCore, BENCH_NODE_FLAGS: JSON.stringify(nodeFlags) },
    timeout: 120_000,
  });
  const exited = once(worker, 'exit');
  const reply = async () => {
    const [message] = await Promise.race([once(worker, 'message'), exited.then(() => [])]);
    if (message === undefined) throw new Error(`The variant "${variant}" failed.`);
    return message;
  };
  return {
    ...(await reply()),
    sample() {
      worker.send('go');
      return reply();
    },
    stop() {
      worker.disconnect();
      return exited;
    },
  };
}

/**
 * The client makes the same system calls as a server, so it cannot keep the fastest ones busy. The
 * ratio for each second of the server's processor time still tells those apart.
 */
function coreUse(mine, theirs) {
  const busy = (samples) =>
    ['serverBusy', 'clientBusy'].map((field) => median(samples.map((sample) => sample[field])));
  const perBusySecond = ({ rate, serverBusy }) => rate / serverBusy;
  return {
    busy: [busy(mine), busy(theirs)],
    busyRatio: median(mine.map((sample, turn) => perBusySecond(sample) / perBusySecond(theirs[turn]))),
  };
}

/**
 * Each round starts fresh processes. A shared machine's speed drifts within a second, so they take many
 * short turns, and each ratio is taken within one turn.
 */
export async function measure({ ours, peers, privateNetwork }, settings) {
  const variants = [...new Set([ours, ...peers.map((peer) => peer.run)])];
  const results = new Map(variants.map((variant) => [variant, []]));
  for (let round = 0; round < settings.rounds; round++) {
    const workers = [];
    for (const variant of round % 2 ? variants.toReversed() : variants) {
      workers.push({ variant, ...(await launch(variant, privateNetwork, settings)) });
    }
    const turns = workers.every(({ repeats }) => repeats) ? settings.turns : 1;
    for (let turn = 0; turn < turns; turn++) {
      for (const { variant, sample } of workers.reverse()) results.get(variant).push(await sample());
    }
    for (const { stop } of workers) await stop();
  }
  return peers.map((peer) => {
    const pick = (variant) =>
      results.get(variant).map((result) => (peer.field ? result[peer.field] : result));
    const [mine, theirs] = [pick(ours), pick(peer.run)];
    const ratios = mine.map((value, turn) => value / theirs[turn]).sort((a, b) => a - b);
    const ratio = median(ratios);
    const met = ratio >= (peer.atLeast ?? 0) && ratio <= (peer.atMost ?? Infinity);
    const range = [0.25, 0.75].map((share) => ratios[Math.round(share * (ratios.length - 1))]);
    const cores = peer.field === 'rate' ? coreUse(results.get(ours), results.get(peer.run)) : {};
    return { ...peer, ours: median(mine), theirs: median(theirs), ratio, range, met, ...cores };
  });
}
