import type { Packet } from '../packets/index.js';
import { ActiveConnector, PassiveConnector } from './connector.js';
import { CORE } from './core-key.js';
import { modules } from './network.js';
import type { PassiveOutput } from './outputs.js';
import { type InputQueue, PacketQueue } from './packet-queue.js';
import { checkDiscipline, DEFAULT_QUEUEING, type QueueingDiscipline } from './queueing.js';

/** An input that its module pulls packets from. */
export class ActiveInput<P extends Packet = Packet> extends ActiveConnector<P> {
  readonly direction = 'input';
  /** @internal */
  readonly packets = new PacketQueue(this.packetType);

  get queue(): InputQueue<P> {
    return this.packets;
  }

  /** Whether packets are queued, or the peer can be asked for one. */
  get ready(): boolean {
    return this.packets.length > 0 || !this.throttled;
  }

  /** The oldest queued packet, or else what the peer gives. One of another type than declared throws. */
  read(): P | undefined {
    if (this.packets.length === 0) (this.peer as PassiveOutput | undefined)?.request();
    const packet = this.packets.shift();
    return this.packetType === undefined ? (packet as P | undefined) : packet?.as(this.packetType);
  }

  /** @internal */
  override discardInspected(): void {
    this.packets.discardInspected();
  }
}

/** An input whose handler is called for each packet that is pushed to it. */
export class PassiveInput<P extends Packet = Packet> extends PassiveConnector<P> {
  readonly direction = 'input';
  readonly #packets = new PacketQueue(this.packetType);
  #qdisc: QueueingDiscipline | undefined = DEFAULT_QUEUEING;
  /** Whether the discipline throttles. */
  #full = false;
  #serving = false;
  /** Whether the handler is to be called until the queue is empty or it takes nothing. */
  #draining = false;
  #reads = 0;

  get queue(): InputQueue<P> {
    return this.#packets;
  }

  /** Whether packets are queued. */
  get ready(): boolean {
    return this.#packets.length > 0;
  }

  /** When the queue throttles the input. By default, while the handler leaves anything in it; with `undefined`, never. */
  get qdisc(): QueueingDiscipline | undefined {
    return this.#qdisc;
  }

  set qdisc(qdisc: QueueingDiscipline | undefined) {
    checkDiscipline(qdisc);
    this.#qdisc = qdisc;
    this.#full = this.ready && (qdisc?.update(this.#packets.length, 'enqueue', false) ?? false);
    this.changed();
  }

  /** The oldest queued packet. One of another type than declared is taken out, and throws. */
  read(): P | undefined {
    const packet = this.#packets.shift();
    if (packet === undefined) return undefined;
    this.#reads++;
    if (this.#full || this.#qdisc !== DEFAULT_QUEUEING) this.#consult('dequeue');
    return this.packetType === undefined ? (packet as P) : packet.as(this.packetType);
  }

  /** @internal */
  override discardInspected(): void {
    if (!this.#packets.discardInspected()) return;
    this.#reads++;
    this.#draining = true;
    this.#consult('dequeue');
  }

  /** @internal */
  receive(packet: Packet): void {
    this.#packets.push(packet);
    if (this.#serving) this.#draining = true;
    if (this.#serving || this.held || this.#full) {
      this.#consult('enqueue');
      return;
    }
    this.#serving = true;
    try {
      this.call(this.handler);
    } finally {
      this.#serving = false;
      if (this.ready || this.#qdisc !== DEFAULT_QUEUEING) this.#consult('enqueue');
      if (this.#draining || this.throttled) this.#settle();
    }
  }

  /** The handler has a turn even if the queue still throttles: it is what empties the queue. @internal */
  protected override changed(): void {
    this.#draining = true;
    this.#settle();
  }

  #consult(change: 'enqueue' | 'dequeue'): void {
    // While the handler runs, its packet is not yet one that it has left behind.
    if (this.#serving && change === 'enqueue' && this.#qdisc === DEFAULT_QUEUEING) return;
    const full = this.#qdisc?.update(this.#packets.length, change, this.#full) ?? false;
    if (full === this.#full) return;
    this.#full = full;
    this.#draining ||= !full;
    this.#settle();
  }

  /** Drains in a loop, never by recursion, and tells the peer only once that is over. */
  #settle(): void {
    if (this.held || this.#full) this.publish(true);
    if (this.#serving) return;
    this.#serving = true;
    try {
      for (let reads = -1; this.#draining && this.ready && !this.held && reads !== this.#reads; ) {
        // Neither a disposed module nor a removed connector is called again.
        if (!this.routed || !modules.has(this.module[CORE])) break;
        reads = this.#reads;
        this.call(this.handler);
      }
    } finally {
      this.#serving = this.#draining = false;
      if (this.#qdisc === DEFAULT_QUEUEING) this.#full = this.ready;
      this.publish(this.held || this.#full);
    }
  }
}
