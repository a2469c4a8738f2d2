// Runs one variant in a process of its own, so that no other has warmed or spoilt the compiler.
// A variant gives a function `run(count)`, which does about that many units of work, checks them and
// may return how many it did; or `{ sample, stop }`, which measures by itself; or its one result.
const WARM_UP_MS = 800;
const SLICE_MS = 50;

const [file, name, ...rest] = process.argv.slice(2);
const made = await (await import(new URL(`../work/${file}.js`, import.meta.url)))[name](...rest);

async function warmedUp(run) {
  const warmUpMs = run.warmUpMs ?? WARM_UP_MS;
  let perMs = 1;
  const sample = async () => {
    const count = Math.ceil(perMs * SLICE_MS);
    const start = performance.now();
    const done = (await run(count)) ?? count;
    perMs = done / (performance.now() - start);
    return perMs * 1000;
  };
  for (const start = performance.now(); performance.now() - start < warmUpMs; ) await sample();
  return sample;
}

const sample = typeof made === 'function' ? await warmedUp(made) : made.sample;
process.on('message', async () => process.send(sample ? await sample() : made));
process.on('disconnect', async () => {
  await made.stop?.();
  process.exit(0);
});
process.send({ repeats: sample !== undefined });
