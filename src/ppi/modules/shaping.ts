import { IntervalTimer } from '../events.js';
import { Module } from '../module.js';

/** The default interval of the modules that have one. */
export const SECOND_NS = 1_000_000_000n;

/** Drops packets while its output is throttled, so that its source is never throttled. */
export class ThrottleBarrier extends Module {
  /** The passive input, to which the peer pushes packets. */
  readonly input = this.passiveInput();
  /** The active output, through which the module pushes packets. */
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

  /** How many packets were dropped because the output was throttled. */
  get dropped(): number {
    return this.#dropped;
  }
}

/**
 * Moves one packet in each interval of `intervalNs`, which is one second by default. It pauses while there is
 * no packet or the output is throttled. After a pause, the first packet waits a whole interval.
 */
export class RateFilter extends Module {
  /** The active input, through which the module pulls packets. */
  readonly input = this.activeInput();
  /** The active output, through which the module pushes packets. */
  readonly output = this.activeOutput();

  constructor(intervalNs = SECOND_NS) {
    // Before `super`, so that a bad interval leaves no module in the network.
    const timer = new IntervalTimer(intervalNs);
    super();
    this.route(this.input, this.output);
    this.route(timer, this.output);
    // A route from the input would stop the timer when the peer throttles, even with packets still queued.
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

/**
 * Sends at a constant rate of `count` evenly spaced packets in each interval of `intervalNs`. The default is
 * one packet a second. It pauses while its output is throttled.
 */
export class RateStuffer extends Module {
  /** The input that is asked first at each tick. */
  readonly payload = this.activeInput();
  /** The input that fills in when `payload` has no packet. */
  readonly stuffing = this.activeInput();
  /** The active output, through which the module pushes packets. */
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
