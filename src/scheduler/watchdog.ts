import { writeSync } from 'node:fs';
import { quote } from '../common/text.js';

/** Notices callbacks that hold the loop too long, once they have returned. */
export class Watchdog {
  timeoutMs = 1000;
  abort = false;
  overruns = 0;
  callback: ((name: string, elapsedMs: number) => void) | undefined = undefined;
  #suspensions = 0;
  #since = 0;
  /**
   * How long the current callback ran before `#since`, not counting the time when the watchdog was suspended.
   */
  #usedMs = 0;

  start(): void {
    this.#since = performance.now();
    this.#usedMs = 0;
  }

  suspend(): void {
    if (this.#suspensions++ === 0) this.#usedMs += performance.now() - this.#since;
  }

  resume(): void {
    if (--this.#suspensions === 0) this.#since = performance.now();
  }

  stop(name: string): void {
    const elapsedMs = this.#usedMs + (this.#suspensions > 0 ? 0 : performance.now() - this.#since);
    if (this.timeoutMs === 0 || elapsedMs <= this.timeoutMs) return;
    this.overruns++;
    if (this.callback !== undefined) this.callback(name, elapsedMs);
    else
      writeSync(
        2,
        `polysock: the event ${quote(name)} held the event loop for ${Math.round(elapsedMs)} ms\n`,
      );
    if (this.abort) process.abort();
  }
}
