import { checkFunction } from '../../common/arguments.js';
import type { Packet } from '../../packets/index.js';
import { IntervalTimer } from '../events.js';
import { Module } from '../module.js';
import type { Route } from '../route.js';
import { SECOND_NS } from './shaping.js';

/**
 * Shows each passing packet to `observer`, or to a subclass's `observe`. Its output may be left unconnected,
 * and it then never throttles. Packets that are pushed before `init()` or `run()` may wait until then.
 */
export class MonitorModule extends Module {
  /** The passive input, to which the peer pushes packets. */
  readonly input = this.passiveInput();
  /** The active output, through which the module pushes packets. */
  readonly output = this.activeOutput();
  readonly #observer: ((packet: Packet) => void) | undefined;
  readonly #route: Route;

  constructor(observer?: (packet: Packet) => void) {
    if (observer !== undefined) checkFunction('observer', observer);
    super();
    this.#observer = observer;
    this.#route = this.route(this.input, this.output);
    this.input.onRequest(() => {
      const packet = this.input.read();
      if (packet === undefined) return;
      this.observe(packet);
      this.output.write(packet);
    });
  }

  /** How many packets ended here, because the output was not connected. */
  get dropped(): number {
    return this.output.dropped;
  }

  /** Called with each packet before it is passed on. */
  protected observe(packet: Packet): void {
    this.#observer?.(packet);
  }

  /** Relays throttling only while the output is connected. An override must call this method. */
  protected override onInit(): void {
    this.#route.autoThrottling = this.output.connected;
  }
}

/** What passed a `RateAnalyzer` in one interval. The sizes are 0 if nothing did. */
export interface RateReport {
  /** The packet rate over the interval. */
  readonly packetsPerSecond: number;
  /** The data rate over the interval, counting whole packets. */
  readonly bytesPerSecond: number;
  /** The size of the smallest packet. */
  readonly minPacketBytes: number;
  /** The mean size of the packets. */
  readonly avgPacketBytes: number;
  /** The size of the largest packet. */
  readonly maxPacketBytes: number;
}

const emptyTally = () => ({ packets: 0, bytes: 0, minPacketBytes: 0, maxPacketBytes: 0 });

/**
 * A monitor that measures the traffic in each interval of `intervalNs` (one second by default), and passes
 * the result to `onReport`. Its timer keeps `run()` pending until `enabled` is set to `false`.
 */
export class RateAnalyzer extends MonitorModule {
  #lastReport: RateReport | undefined = undefined;
  readonly #timer: IntervalTimer;
  #tally = emptyTally();

  constructor(intervalNs = SECOND_NS, onReport?: (report: RateReport) => void) {
    // Before `super`, so that a bad interval leaves no module in the network.
    const timer = new IntervalTimer(intervalNs);
    if (onReport !== undefined) checkFunction('onReport', onReport);
    super();
    this.#timer = timer;
    const seconds = Number(intervalNs) / 1e9;
    this.registerEvent(timer, () => {
      const { packets, bytes, minPacketBytes, maxPacketBytes } = this.#tally;
      this.#tally = emptyTally();
      this.#lastReport = {
        packetsPerSecond: packets / seconds,
        bytesPerSecond: bytes / seconds,
        minPacketBytes,
        avgPacketBytes: packets === 0 ? 0 : bytes / packets,
        maxPacketBytes,
      };
      onReport?.(this.#lastReport);
    });
  }

  /** The report on the last whole interval. */
  get lastReport(): RateReport | undefined {
    return this.#lastReport;
  }

  /** Whether it reports. Packets pass either way, and enabling it starts a new interval. */
  get enabled(): boolean {
    return this.#timer.enabled;
  }

  set enabled(on: boolean) {
    if (!this.enabled) this.#tally = emptyTally();
    this.#timer.enabled = on;
  }

  protected override observe({ size }: Packet): void {
    const tally = this.#tally;
    tally.minPacketBytes = tally.packets === 0 ? size : Math.min(tally.minPacketBytes, size);
    tally.maxPacketBytes = Math.max(tally.maxPacketBytes, size);
    tally.packets++;
    tally.bytes += size;
  }
}
