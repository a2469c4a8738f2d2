// What the scenarios send, and how they wait for it.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { count } from './meter.js';

/** A prime, so that no lost or repeated buffer of a usual size leaves the pattern intact. */
const PERIOD = 65_521;
const LONGEST = 1024 * 1024;
const period = createHash('shake128', { outputLength: PERIOD }).digest();
const cycle = Buffer.alloc(PERIOD + LONGEST, period);

/** Up to 1 MiB of an endless, known stream. */
export const pattern = (offset, length) => cycle.subarray(offset % PERIOD, (offset % PERIOD) + length);

/** More of it than the kernel buffers for a peer that does not read. */
export const TOO_MUCH = Array.from({ length: 16 }, (_, index) => pattern(index * LONGEST, LONGEST));

export function verify(data, offset, length = data.length) {
  assert.ok(data.equals(pattern(offset, length)), `wrong bytes at ${offset}`);
}

/** Writes the pattern up to `end`. `progress.bytes` is how far it has got. */
export async function pour(socket, end, progress = { bytes: 0 }) {
  while (progress.bytes < end) {
    const chunk = pattern(progress.bytes, Math.min(50_000, end - progress.bytes));
    await socket.write(chunk);
    progress.bytes += chunk.length;
  }
}

/** Reads and verifies the pattern to the end of the stream, and gives its length. */
export async function drain(socket, progress = { bytes: 0 }) {
  for await (const chunk of socket) {
    verify(chunk, progress.bytes);
    progress.bytes += chunk.length;
  }
  return progress.bytes;
}

export async function echo(socket) {
  for await (const chunk of socket) await socket.write(chunk);
}

export async function roundTrip(socket, offset) {
  await socket.write(pattern(offset, 100));
  verify(await socket.readExactly(100), offset, 100);
}

/** Counts how `promise` ends, which must be one of `allowed`: 'ok', an error's code, or else its name. */
export async function outcome(label, promise, ...allowed) {
  let ending = 'ok';
  try {
    await promise;
  } catch (error) {
    ending = typeof error.code === 'string' ? error.code : error.name;
    if (!allowed.includes(ending)) throw error;
  }
  assert.ok(allowed.includes(ending), `${label} succeeded, where it should end in ${allowed.join(' or ')}`);
  if (label) count(`${label} ${ending}`);
  return ending;
}

/** Gives `job(index)` for each index below `total`, running `width` of them at a time. */
export async function inParallel(total, width, job) {
  let next = 0;
  const lane = async () => {
    while (next < total) await job(next++);
  };
  await Promise.all(Array.from({ length: width }, lane));
}

/** Waits for a state that no event announces. */
export async function until(what, isSo) {
  for (const deadline = performance.now() + 30_000; !isSo(); await setTimeout(5))
    assert.ok(performance.now() < deadline, `gave up waiting until ${what}`);
}

/** Waits until `read()` has given the same for 300 ms. */
export async function untilStill(read) {
  for (let last; last !== read(); await setTimeout(300)) last = read();
}
