import type { Packet } from '../../packets/index.js';
import { checkPacket } from '../check-packet.js';

/** Submitted packets, oldest first. It is two stacks, since `Array.shift` is linear on a long array. */
export class Backlog {
  #newer: Packet[] = [];
  #older: Packet[] = [];

  get length(): number {
    return this.#newer.length + this.#older.length;
  }

  push(packet: Packet): void {
    checkPacket('packet', packet);
    this.#newer.push(packet);
  }

  shift(): Packet | undefined {
    if (this.#older.length === 0) [this.#older, this.#newer] = [this.#newer.reverse(), this.#older];
    return this.#older.pop();
  }
}
