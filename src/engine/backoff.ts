import { clearTimeout, setTimeout } from '../common/timers.js';

const MAX_DELAY_MS = 16;

/** Retries with growing pauses. It is for conditions whose end the kernel does not signal through epoll. */
export class Backoff {
  /** How many times in a row it has waited. */
  rounds = 0;
  #timer: NodeJS.Timeout | undefined = undefined;

  wait(retry: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(retry, Math.min(2 ** this.rounds++, MAX_DELAY_MS)).unref();
  }

  reset(): void {
    if (this.rounds === 0) return;
    clearTimeout(this.#timer);
    this.rounds = 0;
  }
}
