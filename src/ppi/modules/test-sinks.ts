import { checkFunction, checkInteger, checkOptions, refuseUnknownOptions } from '../../common/arguments.js';
import type { Packet } from '../../packets/index.js';
import { IdleEvent } from '../events.js';
import { Module } from '../module.js';
import { PACKETS_AN_EVENT } from './flow.js';

/** The options of the sinks that collect packets. */
export interface CollectingSinkOptions {
  /** How many it holds: 65,536 by default, and `Infinity` for no limit. */
  readonly maxPackets?: number | undefined;
}

function maxPacketsOf(options: CollectingSinkOptions): number {
  checkOptions(options);
  const { maxPackets = 65_536, ...rest } = options;
  refuseUnknownOptions(rest, 'this sink');
  return maxPackets === Infinity ? maxPackets : checkInteger('maxPackets', maxPackets, 0);
}

/** Pulls a packet when it is told to. */
export class ActiveSink extends Module {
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
  readonly input = this.passiveInput();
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

  get dropped(): number {
    return this.#dropped;
  }

  /** What it has collected, oldest first. */
  get packets(): readonly Packet[] {
    return this.#packets;
  }

  /** Removes and gives what it has collected, which makes room for more. */
  take(): Packet[] {
    return this.#packets.splice(0);
  }
}

/** Pulls and collects packets while the network runs. It pauses when it has `maxPackets`. */
export class ActiveFeederSink extends Module {
  readonly input = this.activeInput();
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
      for (let count = 0; count < PACKETS_AN_EVENT && this.#packets.length < maxPackets; count++) {
        const packet = this.input.read();
        if (packet === undefined) break;
        this.#packets.push(packet);
      }
      this.#follow();
    });
  }

  /** What it has collected, oldest first. */
  get packets(): readonly Packet[] {
    return this.#packets;
  }

  /** Removes and gives what it has collected, which makes room for more. */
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

/** Gives the `dump()` of each packet to `log`, which by default writes to stdout. */
export class LogSink extends Module {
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
