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

  /** The packets that the peer has written and the module has not read yet. */
  get queue(): InputQueue<P> {
    return this.packets;
  }

  /** Whether packets are queued, or the peer can be asked for one. */
  get ready(): boolean {
    return this.packets.length > 0 || !this.throttled;
  }

  /**
   * Takes the oldest queued packet, or asks the peer if none is queued. Returns `undefined` if there is no
   * packet. A typed input throws a `PacketError` for a packet of another type.
   */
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

/**
 * An input whose handler is called for each packet that is pushed to it. When it is unthrottled, the handler
 * is called repeatedly until the queue is empty or a call reads nothing.
 */
export class PassiveInput<P extends Packet = Packet> extends PassiveConnector<P> {
  readonly direction = 'input';
  readonly #packets = new PacketQueue(this.packetType);
  #qdisc: QueueingDiscipline | undefined = DEFAULT_QUEUEING;
  /** Whether the queueing discipline is throttling the input. */
  #full = false;
  /** Whether the handler is running. */
  #serving = false;
  /** Whether the handler is to be called until the queue is empty or it takes nothing. */
  #draining = false;
  /** Counts the packets taken, which shows whether a call of the handler made progress. */
  #reads = 0;

  /** The packets that the peer has written and the module has not read yet. */
  get queue(): InputQueue<P> {
    return this.#packets;
  }

  /** Whether packets are queued. */
  get ready(): boolean {
    return this.#packets.length > 0;
  }

  /**
   * The queueing discipline, which decides when the queue throttles the input. The default throttles while
   * the handler leaves any packet unread. With `undefined`, the queue never throttles.
   */
  get qdisc(): QueueingDiscipline | undefined {
    return this.#qdisc;
  }

  set qdisc(qdisc: QueueingDiscipline | undefined) {
    checkDiscipline(qdisc);
    this.#qdisc = qdisc;
    this.#full = this.ready && (qdisc?.update(this.#packets.length, 'enqueue', false) ?? false);
    this.changed();
  }

  /**
   * Takes the oldest queued packet, or returns `undefined` if there is none. A typed input removes a packet
   * of another type, and throws a `PacketError`.
   */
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

  /**
   * The handler is called even if the queue still throttles, because only the handler can empty it.
   * @internal
   */
  protected override changed(): void {
    this.#draining = true;
    this.#settle();
  }

  /** Tells the queueing discipline of a change, and acts on its answer. */
  #consult(change: 'enqueue' | 'dequeue'): void {
    // The default discipline counts only packets that the handler has left unread, and it is still running.
    if (this.#serving && change === 'enqueue' && this.#qdisc === DEFAULT_QUEUEING) return;
    const full = this.#qdisc?.update(this.#packets.length, change, this.#full) ?? false;
    if (full === this.#full) return;
    this.#full = full;
    this.#draining ||= !full;
    this.#settle();
  }

  /**
   * Lets the handler drain the queue, in a loop to spare the stack. The peer is unthrottled only afterwards.
   */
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
