// How long after its deadline a timer fires, with the loop otherwise idle.
import { scheduler, TimerEvent } from '../../dist/scheduler/index.js';

const COUNT = 200;
const WARM_UP = 20;

// Whole milliseconds, which is all that `setTimeout` takes.
const delayMs = (index) => 2 + (index % 3);
const deadlineOf = (index) => process.hrtime.bigint() + BigInt(delayMs(index)) * 1_000_000n;
const since = (deadline) => Number(process.hrtime.bigint() - deadline) / 1000;

async function ours(samples, hires) {
  let index = 0;
  const timer = new TimerEvent('lateness', () => {
    samples[index] = since(timer.deadlineNs);
    if (++index < samples.length) timer.timeout(deadlineOf(index));
  });
  if (hires) scheduler.hiresTimers();
  timer.timeout(deadlineOf(index));
  await scheduler.process();
  scheduler.loresTimers();
}

async function node(samples) {
  for (let index = 0; index < samples.length; index++) {
    const deadline = deadlineOf(index);
    samples[index] = await new Promise((resolve) =>
      setTimeout(() => resolve(since(deadline)), delayMs(index)),
    );
  }
}

/** Microseconds, for 'lores', 'hires' or 'setTimeout'. Only the last can be early, which is negative. */
export async function lateness(mode) {
  if (!['lores', 'hires', 'setTimeout'].includes(mode)) throw new RangeError(`Unknown mode ${mode}`);
  const all = new Float64Array(WARM_UP + COUNT);
  await (mode === 'setTimeout' ? node(all) : ours(all, mode === 'hires'));
  const samples = all.subarray(WARM_UP).sort();
  return { median: samples[COUNT / 2], p99: samples[COUNT * 0.99] };
}
