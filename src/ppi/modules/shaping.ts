import { IntervalTimer } from '../events.js';
import { Module } from '../module.js';

/** The default interval of the modules that have one. */
export const SECOND_NS = 1_000_000_000n;

/** Drops packets while its output is throttled, so that its source never is. */
export class ThrottleBarrier extends Module {
  readonly input = this.passiveInput();
  readonly output = this.activeOutput();
  #dropped = 0;

  constructor() {
    super();
    this.route(this.input, this.output).autoThrottling = false;
    this.input.onRequest(() => {
      const packet = this.input.read();
      if (packet === undefined) return;
      if (this.output.ready) this.output.write(packet);
      else this.#dropped++;
    });
  }

  get dropped(): number {
    return this.#dropped;
  }
}

/** Moves one packet in each interval. Its timer pauses while there is none to move, or the output is throttled. */
export class RateFilter extends Module {
  readonly input = this.activeInput();
  readonly output = this.activeOutput();

  constructor(intervalNs = SECOND_NS) {
    // Before `super`, so that a bad interval leaves no module in the network.
    const timer = new IntervalTimer(intervalNs);
    super();
    this.route(this.input, this.output);
    this.route(timer, this.output);
    // No route does this, because packets that are already queued stay readable when the peer throttles.
    const follow = (): void => {
      timer.enabled = this.input.ready;
    };
    this.input.onThrottle(follow);
    this.input.onUnthrottle(follow);
    this.registerEvent(timer, () => {
      const packet = this.input.read();
      if (packet !== undefined) this.output.write(packet);
      follow();
    });
  }
}

/** Sends `count` packets in each interval: payload if there is any, and otherwise stuffing. A throttled output pauses it. */
export class RateStuffer extends Module {
  readonly payload = this.activeInput();
  readonly stuffing = this.activeInput();
  readonly output = this.activeOutput();
  #missed = 0;

  constructor(intervalNs = SECOND_NS, count = 1) {
    const timer = new IntervalTimer(intervalNs, count);
    super();
    this.route(this.payload, this.output);
    this.route(this.stuffing, this.output);
    this.route(timer, this.output);
    this.registerEvent(timer, () => {
      const packet = this.payload.read() ?? this.stuffing.read();
      if (packet === undefined) this.#missed++;
      else this.output.write(packet);
    });
  }

  /** How many ticks sent nothing, because `stuffing` had no packet either. */
  get missed(): number {
    return this.#missed;
  }
}
