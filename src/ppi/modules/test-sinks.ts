import { checkFunction, checkInteger, checkOptions, refuseUnknownOptions } from '../../common/arguments.js';
import type { Packet } from '../../packets/index.js';
import { IdleEvent } from '../events.js';
import { Module } from '../module.js';
import { PACKETS_PER_EVENT } from './flow.js';

/** The options of the sinks that collect packets. */
export interface CollectingSinkOptions {
  /** The most packets that the sink holds. The default is 65,536, and `Infinity` means no limit. */
  readonly maxPackets?: number | undefined;
}

function maxPacketsOf(options: CollectingSinkOptions): number {
  checkOptions(options);
  const { maxPackets = 65_536, ...rest } = options;
  refuseUnknownOptions(rest, 'this sink');
  return maxPackets === Infinity ? maxPackets : checkInteger('maxPackets', maxPackets, 0);
}

/** A sink that pulls one packet each time you call `request()`. */
export class ActiveSink extends Module {
  /** The active input, through which the module pulls packets. */
  readonly input = this.activeInput();

  constructor() {
    super();
    this.noroute(this.input);
  }

  /** The next packet, or `undefined` if there is none. */
  request(): Packet | undefined {
    return this.input.read();
  }
}

/** Collects up to `maxPackets` packets that are pushed to it, and drops the rest. */
export class PassiveSink extends Module {
  /** The passive input, to which the peer pushes packets. */
  readonly input = this.passiveInput();
  /** The most packets that the sink holds. */
  readonly maxPackets: number;
  #dropped = 0;
  readonly #packets: Packet[] = [];

  constructor(options: CollectingSinkOptions = {}) {
    const maxPackets = maxPacketsOf(options);
    super();
    this.maxPackets = maxPackets;
    this.noroute(this.input);
    this.input.onRequest(() => {
      const packet = this.input.read();
      if (packet === undefined) return;
      if (this.#packets.length < maxPackets) this.#packets.push(packet);
      else this.#dropped++;
    });
  }

  /** How many packets were dropped because the sink was full. */
  get dropped(): number {
    return this.#dropped;
  }

  /** The collected packets, oldest first. */
  get packets(): readonly Packet[] {
    return this.#packets;
  }

  /** Removes and returns the collected packets, which makes room for more. */
  take(): Packet[] {
    return this.#packets.splice(0);
  }
}

/** Pulls and collects packets while the network runs. It pauses when it has `maxPackets`. */
export class ActiveFeederSink extends Module {
  /** The active input, through which the module pulls packets. */
  readonly input = this.activeInput();
  /** The most packets that the sink holds. At this limit, it pauses until `take()` is called. */
  readonly maxPackets: number;
  readonly #packets: Packet[] = [];
  readonly #idle = new IdleEvent();

  constructor(options: CollectingSinkOptions = {}) {
    const maxPackets = maxPacketsOf(options);
    super();
    this.maxPackets = maxPackets;
    // Packets that are already queued stay readable when the peer throttles, so no route stops the event.
    this.noroute(this.input);
    this.input.onThrottle(() => this.#follow());
    this.input.onUnthrottle(() => this.#follow());
    this.registerEvent(this.#idle, () => {
      for (let count = 0; count < PACKETS_PER_EVENT && this.#packets.length < maxPackets; count++) {
        const packet = this.input.read();
        if (packet === undefined) break;
        this.#packets.push(packet);
      }
      this.#follow();
    });
  }

  /** The collected packets, oldest first. */
  get packets(): readonly Packet[] {
    return this.#packets;
  }

  /** Removes and returns the collected packets, which makes room for more. */
  take(): Packet[] {
    const packets = this.#packets.splice(0);
    this.#follow();
    return packets;
  }

  #follow(): void {
    this.#idle.enabled = this.input.ready && this.#packets.length < this.maxPackets;
  }
}

function print(dump: string): void {
  process.stdout.write(dump.endsWith('\n') ? dump : `${dump}\n`);
}

/** Passes the `dump()` of each packet to `log`, which by default writes to standard output. */
export class LogSink extends Module {
  /** The passive input, to which the peer pushes packets. */
  readonly input = this.passiveInput();

  constructor(log: (dump: string) => void = print) {
    checkFunction('log', log);
    super();
    this.noroute(this.input);
    this.input.onRequest(() => {
      const packet = this.input.read();
      if (packet !== undefined) log(packet.dump());
    });
  }
}
