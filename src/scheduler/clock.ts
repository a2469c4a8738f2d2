import { checkNanoseconds, MAX_INT32 } from '../common/arguments.js';
import { afterPoll, clearTimeout, nextTurn, setTimeout } from '../common/timers.js';

/** Where the scheduler gets its time, in monotonic nanoseconds. */
export interface Clock {
  /** Returns the current time. */
  now(): bigint;
  /** Calls `wake` at about `deadlineNs`, and returns a function that cancels the call. It may call early. */
  wakeAt(deadlineNs: bigint, wake: () => void): () => void;
}

/** The monotonic clock of the system, on Node's timers. */
export class SystemClock implements Clock {
  hires = false;

  now(): bigint {
    return process.hrtime.bigint();
  }

  wakeAt(deadlineNs: bigint, wake: () => void): () => void {
    const remainingMs = Number(deadlineNs - this.now()) / 1e6;
    // `setTimeout` can be a millisecond late, so a precise timer leaves that much to polling.
    const delayMs = this.hires ? Math.floor(remainingMs - 1) : Math.ceil(remainingMs);
    if (delayMs <= 0) return nextTurn(wake);
    const timer = setTimeout(wake, Math.min(delayMs, MAX_INT32));
    return () => clearTimeout(timer);
  }
}

/** A clock for tests, which moves only when it is told to. Install it with `scheduler.useClock`. */
export class ManualClock implements Clock {
  #time: bigint;
  readonly #sleepers = new Set<{ readonly deadlineNs: bigint; readonly wake: () => void }>();

  constructor(startNs = 0n) {
    this.#time = checkNanoseconds('startNs', startNs);
  }

  now(): bigint {
    return this.#time;
  }

  wakeAt(deadlineNs: bigint, wake: () => void): () => void {
    const sleeper = { deadlineNs, wake };
    this.#sleepers.add(sleeper);
    return () => void this.#sleepers.delete(sleeper);
  }

  /** Moves the time forward, stopping at each deadline on the way. Resolves once the due timers have run. */
  async advance(durationNs: bigint): Promise<void> {
    const end = this.#time + checkNanoseconds('durationNs', durationNs, 0n);
    for (;;) {
      // One turn for the round that is scheduled, and one for a round that follows from it.
      await afterPoll();
      const [next] = [...this.#sleepers].sort((a, b) => Number(a.deadlineNs - b.deadlineNs));
      if (next === undefined || next.deadlineNs > end) break;
      if (next.deadlineNs > this.#time) this.#time = next.deadlineNs;
      this.#sleepers.delete(next);
      next.wake();
    }
    this.#time = end;
  }
}
