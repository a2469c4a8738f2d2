import type { Packet, PacketType } from '../packets/index.js';

/**
 * The unread packets of an input, oldest first. On a typed input, peeking at or iterating over a packet of
 * another type throws a `PacketError`.
 */
export interface InputQueue<P extends Packet = Packet> extends Iterable<P> {
  /** How many packets are queued. */
  readonly length: number;
  /** Returns the packet that the next `read()` will take, and leaves it in the queue. */
  peek(): P | undefined;
}

const INITIAL_SLOTS = 4;
/** A ring with more slots than this is shrunk when it becomes empty. */
const LARGEST_KEPT = 1024;

/**
 * An input's queue. The oldest packet is kept in a field and the rest in a ring buffer, so the usual case of
 * one packet at a time allocates nothing and touches no array.
 */
export class PacketQueue<P extends Packet> implements InputQueue<P> {
  length = 0;
  #first: Packet | undefined = undefined;
  #slots: (Packet | undefined)[] = new Array(INITIAL_SLOTS).fill(undefined);
  #head = 0;
  /** The packet that was last peeked at or iterated over. */
  #inspected: Packet | undefined = undefined;
  readonly #type: PacketType<P> | undefined;

  constructor(type: PacketType<P> | undefined) {
    this.#type = type;
  }

  push(packet: Packet): void {
    if (this.length === 0) this.#first = packet;
    else this.#pushRest(packet);
    this.length++;
  }

  peek(): P | undefined {
    return this.#first && this.#inspect(this.#first);
  }

  shift(): Packet | undefined {
    const packet = this.#first;
    if (packet !== undefined) this.#first = --this.length === 0 ? undefined : this.#shiftRest();
    return packet;
  }

  *[Symbol.iterator](): Iterator<P> {
    if (this.#first !== undefined) yield this.#inspect(this.#first);
    for (let index = 0; index < this.length - 1; index++)
      yield this.#inspect(this.#slots[(this.#head + index) & (this.#slots.length - 1)] as Packet);
    this.#inspected = undefined;
  }

  /** Removes the packet that was last peeked at or iterated over. Returns whether it was still queued. */
  discardInspected(): boolean {
    const inspected = this.#inspected;
    if (inspected === undefined) return false;
    this.#inspected = undefined;
    let found = false;
    for (let left = this.length; left > 0; left--) {
      const packet = this.shift() as Packet;
      if (packet === inspected && !found) found = true;
      else this.push(packet);
    }
    return found;
  }

  #inspect(packet: Packet): P {
    this.#inspected = packet;
    return this.#type === undefined ? (packet as P) : packet.as(this.#type);
  }

  #pushRest(packet: Packet): void {
    const used = this.length - 1;
    if (used === this.#slots.length) {
      const slots = this.#slots;
      this.#slots = slots
        .slice(this.#head)
        .concat(slots.slice(0, this.#head), new Array(used).fill(undefined));
      this.#head = 0;
    }
    this.#slots[(this.#head + used) & (this.#slots.length - 1)] = packet;
  }

  #shiftRest(): Packet | undefined {
    const slots = this.#slots;
    const packet = slots[this.#head];
    slots[this.#head] = undefined;
    this.#head = this.length === 1 ? 0 : (this.#head + 1) & (slots.length - 1);
    if (this.length === 1 && slots.length > LARGEST_KEPT) slots.length = INITIAL_SLOTS;
    return packet;
  }
}
