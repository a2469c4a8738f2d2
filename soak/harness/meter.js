// Counts what happens in a case, and checks that descriptors and memory come back.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { getHeapStatistics } from 'node:v8';

export const KiB = 1024;
export const MiB = 1024 * KiB;

/** How far each reading may end above where it began. */
const MARGINS = { heap: 768 * KiB, external: 256 * KiB, offHeap: 16 * MiB, rss: 32 * MiB };
const SAMPLE_MS = 250;

export const figures = { counts: {}, readings: undefined };
let peak;
let resting = false;
/** The warm-up compiles code and makes the thread's shared buffers, so it is not judged. */
const warmingUp = () => peak === undefined;

export function count(name, amount = 1) {
  figures.counts[name] = counted(name) + amount;
}

export const counted = (name) => figures.counts[name] ?? 0;

export function openDescriptors() {
  return readdirSync('/proc/self/fd').length;
}

function memory() {
  const { heapUsed, external, rss } = process.memoryUsage();
  // What C code has allocated shows here, without the noise of V8's pages and of mapped files.
  const anonymous = /RssAnon:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1] * KiB;
  return { heap: heapUsed, external, offHeap: anonymous - getHeapStatistics().total_physical_size, rss };
}

/** Takes a reading, which counts towards the peak. With no descriptor to spare there is none. */
export function sample() {
  try {
    const reading = { descriptors: openDescriptors(), ...memory() };
    for (const key in peak) peak[key] = Math.max(peak[key], reading[key]);
    return reading;
  } catch (error) {
    if (error.code !== 'EMFILE') throw error;
  }
}

async function settledReading() {
  // Finalizers and the freeing of buffers run between collections.
  for (let round = 0; round < 4; round++) {
    await setTimeout(25);
    globalThis.gc();
    // This makes newer Nodes give back V8's spare pages. Node 20 takes it for a minor collection.
    globalThis.gc({ type: 'major', execution: 'sync', flavor: 'last-resort' });
  }
  return sample();
}

/** The bytes of heap and buffers that are reachable now. */
export async function liveBytes() {
  const { heap, external } = await settledReading();
  return heap + external;
}

/** Checks that no more than `limit` bytes have become reachable since `liveBytes` gave `base`. */
export async function checkHolding(name, base, limit) {
  if (warmingUp()) return;
  const held = (await liveBytes()) - base;
  count(`KiB held ${name}`, Math.max(0, Math.round(held / KiB)));
  assert.ok(held <= limit, `${held} bytes are held ${name}, and the bound is ${limit}`);
}

/** Runs `work(warmUp)`, and then `work(amount)` between two readings, which must agree. */
export async function measure(work, amount, { warmUp = amount, margins } = {}) {
  await work(warmUp);
  figures.counts = {};
  const before = await settledReading();
  peak = { ...before };
  const sampler = setInterval(() => resting || sample(), SAMPLE_MS).unref();
  await work(amount);
  clearInterval(sampler);
  sample();
  const after = await settledReading();
  figures.readings = [before, peak, after];

  assert.equal(after.descriptors, before.descriptors, 'descriptors did not come back');
  for (const [key, margin] of Object.entries({ ...MARGINS, ...margins })) {
    const growth = after[key] - before[key];
    assert.ok(growth <= margin, `${key} grew by ${growth} bytes, and the margin is ${margin}`);
  }
}

/** Checks that the process uses under a tenth of a core while it waits for `ms`. */
export async function checkIdle(ms) {
  if (warmingUp()) return;
  // Listing thousands of descriptors would count as spinning.
  resting = true;
  const start = process.cpuUsage();
  await setTimeout(ms);
  resting = false;
  const { user, system } = process.cpuUsage(start);
  const usedMs = Math.round((user + system) / 1000);
  count(`CPU ms in ${ms} ms of waiting`, usedMs);
  assert.ok(usedMs < ms / 10, `it spins: ${usedMs} ms of CPU in ${ms} ms`);
}
