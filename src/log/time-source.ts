import { performance } from 'node:perf_hooks';
import { wrongType } from '../common/arguments.js';

/** Where timestamps come from. The scheduler's `LogTimeSource` is one. */
export interface TimeSource {
  /** Nanoseconds since the epoch. */
  now(): bigint;
}

let origin = performance.timeOrigin;
/** When `performance.now()` was last compared with `Date.now()`. `checkedTime` is that moment's timestamp. */
let checkedAt = Number.NEGATIVE_INFINITY;
let checkedTime = 0n;

/** The system clock, with microseconds. */
export const systemTimeSource: TimeSource = Object.freeze({
  now(): bigint {
    const elapsed = performance.now();
    if (elapsed - checkedAt > 1) {
      // `Date` has only milliseconds, but `performance.now()` does not follow when the system's clock is set.
      // So the origin is corrected whenever the two disagree.
      const wall = Date.now();
      if (Math.abs(origin + elapsed - wall) > 2) origin = wall - performance.now();
      checkedAt = elapsed;
      checkedTime = BigInt(Math.floor((origin + elapsed) * 1000)) * 1000n;
    }
    return checkedTime + BigInt((((elapsed - checkedAt) * 1000) | 0) * 1000);
  },
});

let current = systemTimeSource;

/** Takes the timestamps of log messages from `source`. Without an argument, it restores the system clock. */
export function setTimeSource(source: TimeSource = systemTimeSource): void {
  if (typeof source?.now?.() !== 'bigint')
    throw wrongType('source', 'an object whose now() gives a bigint', source);
  current = source;
}

/** The time of a message made now. */
export function timestamp(): bigint {
  try {
    return current.now();
  } catch {
    return systemTimeSource.now();
  }
}
