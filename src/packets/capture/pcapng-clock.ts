import { outOfRange } from '../../common/arguments.js';
import { NS_PER_SECOND, ticksPerSecond } from './format.js';

/** How an interface counts time: its `if_tsresol` and `if_tsoffset`. */
export interface Clock {
  readonly resolution: number;
  readonly offsetSeconds: bigint;
}

export const NANOSECONDS: Clock = { resolution: 9, offsetSeconds: 0n };

const MAX_OFFSET = 2n ** 63n - 1n;
/**
 * 64 bits of nanoseconds span a little over 2 ** 34 seconds. Time is divided into eras of that length, and
 * all frames of one era share an interface whose `if_tsoffset` is the era's start.
 */
const ERA_BITS = 34n;
/** The powers of ten from nanoseconds to seconds, then the powers of two. */
const RESOLUTIONS = Array.from({ length: 40 }, (_, index) => (index < 10 ? 9 - index : 0x80 + 40 - index));

function* clocksFor(timeNs: bigint): Generator<Clock> {
  // Try microseconds without an offset first, because some programs ignore `if_tsoffset`.
  yield { resolution: 6, offsetSeconds: 0n };
  const seconds = (timeNs < 0n ? timeNs - NS_PER_SECOND + 1n : timeNs) / NS_PER_SECOND;
  const era = (seconds >> ERA_BITS) << ERA_BITS;
  if (era < -MAX_OFFSET - 1n) return;
  for (const resolution of RESOLUTIONS)
    yield { resolution, offsetSeconds: era > MAX_OFFSET ? MAX_OFFSET : era };
}

/**
 * Finds a clock that represents a time exactly, when it is before 1970 or too late for 64 bits of
 * nanoseconds.
 */
export function unusualTime(timeNs: bigint): { clock: Clock; ticks: bigint } {
  for (const clock of clocksFor(timeNs)) {
    const rate = ticksPerSecond(clock.resolution);
    const sinceOffset = timeNs - clock.offsetSeconds * NS_PER_SECOND;
    // Rounded up, because a reader rounds down.
    const ticks = (sinceOffset * rate + NS_PER_SECOND - 1n) / NS_PER_SECOND;
    if (ticks >> 64n === 0n && (ticks * NS_PER_SECOND) / rate === sinceOffset) return { clock, ticks };
  }
  throw outOfRange('timeNs', 'within 2 ** 63 seconds of 1970 in pcapng', timeNs);
}
