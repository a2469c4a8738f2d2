import type { Packet, PacketType } from '../packets/index.js';

/** The unread packets of an input, oldest first. Like `read()`, it throws for one of another type than declared. */
export interface InputQueue<P extends Packet = Packet> extends Iterable<P> {
  readonly length: number;
  /** The packet that the next `read()` gives. */
  peek(): P | undefined;
}

const INITIAL_SLOTS = 4;
const LARGEST_KEPT = 1024;

/** The oldest packet in a field and the rest in a ring: passing a packet allocates nothing and touches no array. */
export class PacketQueue<P extends Packet> implements InputQueue<P> {
  length = 0;
  #first: Packet | undefined = undefined;
  #slots: (Packet | undefined)[] = new Array(INITIAL_SLOTS).fill(undefined);
  #head = 0;
  /** The packet that was last looked at in its place. */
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

  /** Takes out the packet that was last looked at. Gives whether it was still there. */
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
