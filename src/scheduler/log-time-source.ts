import { scheduler } from './scheduler.js';

/**
 * A time source that stamps log messages with the scheduler's event time. Pass one to `setTimeSource` of
 * `polysock/log`.
 */
export class LogTimeSource {
  readonly #offsetNs = BigInt(Date.now()) * 1_000_000n - scheduler.liveTimeNs();

  /** Returns `scheduler.now()` as nanoseconds since the epoch. */
  now(): bigint {
    return scheduler.now() + this.#offsetNs;
  }
}
