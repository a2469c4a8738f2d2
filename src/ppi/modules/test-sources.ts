import { Fifo } from '../../common/fifo.js';
import type { Packet } from '../../packets/index.js';
import { checkPacket } from '../check-packet.js';
import { IdleEvent } from '../events.js';
import { Module } from '../module.js';
import { PACKETS_PER_EVENT } from './flow.js';

/** Pushes each packet that it is given, at once. */
export class ActiveSource extends Module {
  /** The active output, through which the module pushes packets. */
  readonly output = this.activeOutput();

  constructor() {
    super();
    this.noroute(this.output);
  }

  /** How many packets were submitted while it was not connected. */
  get dropped(): number {
    return this.output.dropped;
  }

  /** Writes the packet even if the peer is throttled, which then queues it. */
  submit(packet: Packet): void {
    this.output.write(packet);
  }
}

/** Keeps the packets that it is given until they are pulled. It is throttled while it has none. */
export class PassiveSource extends Module {
  /** The passive output, from which the peer pulls packets. */
  readonly output = this.passiveOutput();
  readonly #backlog = new Fifo<Packet>();

  constructor() {
    super();
    this.noroute(this.output);
    this.output.throttle();
    this.output.onRequest(() => {
      const packet = this.#backlog.shift();
      if (packet !== undefined) this.output.write(packet);
      if (this.length === 0) this.output.throttle();
    });
  }

  /** How many packets are waiting. */
  get length(): number {
    return this.#backlog.length;
  }

  /** Adds a packet behind the others. There is no limit. */
  submit(packet: Packet): void {
    checkPacket('packet', packet);
    this.#backlog.push(packet);
    this.output.unthrottle();
  }
}

/** Keeps the packets that it is given, and pushes them while the network runs and its output is not throttled. */
export class ActiveFeederSource extends Module {
  /** The active output, through which the module pushes packets. */
  readonly output = this.activeOutput();
  readonly #backlog = new Fifo<Packet>();
  readonly #idle = new IdleEvent();

  constructor() {
    super();
    this.route(this.#idle, this.output);
    this.#idle.enabled = false;
    this.registerEvent(this.#idle, () => {
      for (let count = 0; count < PACKETS_PER_EVENT && this.output.ready; count++) {
        const packet = this.#backlog.shift();
        if (packet === undefined) break;
        this.output.write(packet);
      }
      this.#idle.enabled = this.length > 0;
    });
  }

  /** How many packets are waiting. */
  get length(): number {
    return this.#backlog.length;
  }

  /** Adds a packet behind the others. There is no limit. */
  submit(packet: Packet): void {
    checkPacket('packet', packet);
    this.#backlog.push(packet);
    this.#idle.enabled = true;
  }
}
