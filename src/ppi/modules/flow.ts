import type { Packet } from '../../packets/index.js';
import { checkPacket } from '../check-packet.js';
import { IdleEvent } from '../events.js';
import { Module } from '../module.js';
import { checkDiscipline, type QueueingDiscipline } from '../queueing.js';

/** How many packets a module moves for one event, before the others have their turn. */
export const PACKETS_PER_EVENT = 256;

/**
 * A queue that goes between two active connectors. Its output is throttled while it is empty. Its input is
 * throttled as `qdisc` says, which by default is while it holds any packet.
 */
export class PassiveQueue extends Module {
  /** The passive input, to which the peer pushes packets. */
  readonly input = this.passiveInput();
  /** The passive output, from which the peer pulls packets. */
  readonly output = this.passiveOutput();

  constructor(qdisc?: QueueingDiscipline) {
    checkDiscipline(qdisc);
    super();
    this.route(this.input, this.output);
    this.output.throttle();
    this.input.onRequest(() => this.output.unthrottle());
    this.output.onRequest(() => {
      const packet = this.input.read();
      if (packet !== undefined) this.output.write(packet);
      if (!this.input.ready) this.output.throttle();
    });
    if (qdisc !== undefined) this.qdisc = qdisc;
  }

  /** The queueing discipline, which decides when the input is throttled. With `undefined`, it never is. */
  get qdisc(): QueueingDiscipline | undefined {
    return this.input.qdisc;
  }

  set qdisc(qdisc: QueueingDiscipline | undefined) {
    this.input.qdisc = qdisc;
  }
}

/**
 * Goes between two passive connectors, and moves packets during a run while neither is throttled. It keeps
 * polling a source that is unthrottled but gives nothing, which costs CPU and keeps `run()` pending.
 */
export class ActiveFeeder extends Module {
  /** The active input, through which the module pulls packets. */
  readonly input = this.activeInput();
  /** The active output, through which the module pushes packets. */
  readonly output = this.activeOutput();

  constructor() {
    super();
    const idle = new IdleEvent();
    this.route(this.input, this.output);
    this.route(idle, this.output);
    this.route(this.input, idle).autoThrottling = false;
    // Packets that are already queued stay readable when the peer throttles.
    const follow = (): void => {
      idle.enabled = this.input.ready;
    };
    this.input.onThrottle(follow);
    this.input.onUnthrottle(follow);
    this.registerEvent(idle, () => {
      for (let count = 0; count < PACKETS_PER_EVENT && this.input.ready && this.output.ready; count++) {
        // A peer that gives nothing, such as a filter, may well have a packet for the next request.
        const packet = this.input.read();
        if (packet !== undefined) this.output.write(packet);
      }
      follow();
    });
  }
}

/** Answers each request with a fresh clone of `template`. */
export class CloneSource extends Module {
  /** The passive output, from which the peer pulls packets. */
  readonly output = this.passiveOutput();
  /** The packet that is cloned. It can be replaced at any time. */
  template: Packet;

  constructor(template: Packet) {
    checkPacket('template', template);
    super();
    this.template = template;
    this.noroute(this.output);
    this.output.onRequest(() => this.output.write(this.template.clone()));
  }
}

/** Drops every packet. */
export class DiscardSink extends Module {
  /** The passive input, to which the peer pushes packets. */
  readonly input = this.passiveInput();
  #dropped = 0;

  constructor() {
    super();
    this.noroute(this.input);
    this.input.onRequest(() => {
      if (this.input.read() !== undefined) this.#dropped++;
    });
  }

  /** How many packets it has dropped. */
  get dropped(): number {
    return this.#dropped;
  }
}
