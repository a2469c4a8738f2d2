import { scheduler } from './scheduler.js';

/** `scheduler.now()` as nanoseconds since the epoch, for the timestamps of a logger. */
export class LogTimeSource {
  readonly #offsetNs = BigInt(Date.now()) * 1_000_000n - scheduler.liveTimeNs();

  now(): bigint {
    return scheduler.now() + this.#offsetNs;
  }
}
