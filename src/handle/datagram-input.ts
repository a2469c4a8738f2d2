import type { SocketAddress } from '../address/index.js';
import { Fifo } from '../common/fifo.js';
import { nextTurn } from '../common/timers.js';
import { copyOf } from '../engine/bytes.js';
import type { ClientEngine } from '../engine/engine.js';
import { failure } from '../engine/socket-error.js';
import { ClientInput, type Message } from './client-input.js';
import type { Limits } from './limits.js';
import type { Datagram } from './members.js';
import { Senders } from './senders.js';
import type { Traits } from './traits.js';

/**
 * An engine that can pause is paused at either of these amounts, and further datagrams wait in the kernel.
 */
const READ_AHEAD_DATAGRAMS = 64;
const READ_AHEAD_BYTES = 64 * 1024;

/** The argument of a read that takes all that is queued. */
export const MANY = Symbol('many');

/** The reading side of a datagram socket. */
export class DatagramInput extends ClientInput {
  dropped = 0;
  queuedBytes = 0;
  readonly #data = new Fifo<Buffer>();
  readonly #senders = new Senders();
  readonly #limits: Limits;
  /**
   * A non-fatal error, which is reported after the datagrams that came before it. Like the kernel, we keep
   * one.
   */
  #fault: Error | undefined = undefined;
  #aheadOfFault = 0;
  #gathering = false;
  #faultConcernsWrites = false;

  readonly #traits: Traits;
  /** The last sender that was found to be of the policy's family. */
  #checkedSender: SocketAddress | undefined | null = null;

  constructor(engine: ClientEngine, limits: Limits, traits: Traits) {
    super(engine);
    this.#traits = traits;
    this.#limits = limits;
  }

  get queuedDatagrams(): number {
    return this.#data.length;
  }

  get available(): number {
    return this.#data.peek()?.length ?? 0;
  }

  get ready(): boolean {
    return this.#data.length > 0 || this.ended || this.#fault !== undefined;
  }

  protected get enough(): boolean {
    return this.#data.length >= READ_AHEAD_DATAGRAMS || this.queuedBytes >= READ_AHEAD_BYTES;
  }

  push(data: Buffer, from: SocketAddress | undefined): void {
    this.discarded ||= this.discarding;
    if (this.discarding || this.ended) return;
    if (this.engine.pause === undefined && this.#overflows(data.length)) {
      this.dropped++;
      return;
    }
    this.received++;
    this.#data.push(data);
    this.#senders.add(from, 1);
    this.queuedBytes += data.length;
    if (this.first?.argument === MANY && this.#canGather) this.#serveAfterPoll();
    else this.serve();
  }

  pushMany(list: Buffer[], bytes: number, from: SocketAddress | undefined): void {
    const { maxQueuedDatagrams, maxQueuedBytes } = this.#limits;
    const fits =
      this.#data.length + list.length <= maxQueuedDatagrams && this.queuedBytes + bytes <= maxQueuedBytes;
    if (this.discarding || this.ended || list.length === 0 || (!fits && this.engine.pause === undefined)) {
      for (const data of list) this.push(data, from);
      return;
    }
    this.queuedBytes += bytes;
    this.received += list.length;
    this.#senders.add(from, list.length);
    this.#data.pushAll(list);
    this.serve();
  }

  pushCopy(buffer: Buffer, length: number, from: SocketAddress | undefined): void {
    this.push(copyOf(buffer, 0, length), from);
  }

  /**
   * Queues a non-fatal error behind the queued datagrams. With `concernsWrites`, a write may report it
   * instead.
   */
  pushFault(fault: Error, concernsWrites: boolean): void {
    if (this.#fault !== undefined) return;
    this.#fault = fault;
    this.#faultConcernsWrites = concernsWrites;
    this.#aheadOfFault = this.#data.length;
    this.serve();
  }

  /** Takes the error for a write to report, since a program that only sends must learn of it too. */
  takeWriteFault(): Error | undefined {
    return this.#faultConcernsWrites ? this.#takeFault() : undefined;
  }

  read(limit: number): Buffer | null | undefined {
    if (this.#deliverable() === 0) return this.nothing();
    const size = this.available;
    if (size > limit) {
      throw failure('EMSGSIZE', 'read', {}, `the next datagram has ${size} bytes, but only ${limit} fit`);
    }
    this.queuedBytes -= size;
    this.#aheadOfFault--;
    this.#senders.skip(1);
    return this.#data.shift();
  }

  /** Unlike `read`, this cuts a longer datagram to `limit` bytes. */
  peek(limit: number): Buffer | null | undefined {
    this.ask();
    const data = this.#deliverable() === 0 ? this.nothing() : this.#data.peek();
    return data && copyOf(data, 0, Math.min(data.length, limit));
  }

  readInto(target: Uint8Array): number | null | undefined {
    const data = this.read(target.length);
    return data ? data.copy(target) : data;
  }

  readFrom(limit: number): Datagram | undefined {
    const from = this.#senders.next as SocketAddress;
    if (this.#deliverable() > 0 && !this.#fits(from)) throw this.#dropForSender(from);
    const data = this.read(limit);
    return data === null ? endOfUnconnected() : data && { data, from };
  }

  readMany(): Buffer[] | null | undefined {
    const count = this.#deliverable();
    if (count === 0) return this.nothing();
    this.#senders.skip(count);
    return this.#shiftData(count);
  }

  readManyFrom(): Datagram[] | undefined {
    const count = this.#deliverable();
    if (count === 0) return this.nothing() === null ? endOfUnconnected() : undefined;
    const list: Datagram[] = [];
    while (list.length < count && this.#fits(this.#senders.next))
      list.push(this.readFrom(Number.POSITIVE_INFINITY) as Datagram);
    if (list.length === 0) throw this.#dropForSender(this.#senders.next);
    return list;
  }

  protected get queued(): number {
    return this.#data.length;
  }

  protected unitsOf(): number {
    return 1;
  }

  /** Each belongs to one queued datagram, so the limits of the queue bound them. */
  protected get maxAttachments(): number {
    return Number.POSITIVE_INFINITY;
  }

  protected readPart(limit: number): Omit<Message, 'attachment'> | null | undefined {
    const from = this.#senders.next;
    const data = this.read(limit);
    return data && { data, from };
  }

  protected clear(): boolean {
    const count = this.#data.length;
    this.#senders.skip(count);
    this.#shiftData(count);
    return count > 0;
  }

  /** Whether a batch read may wait for more datagrams. It may not if that could make the queue overflow. */
  get #canGather(): boolean {
    const { maxQueuedDatagrams, maxQueuedBytes } = this.#limits;
    const roomy = this.#data.length < maxQueuedDatagrams && this.queuedBytes + 2 ** 16 <= maxQueuedBytes;
    return roomy && this.engine.pause === undefined;
  }

  /** `node:dgram` reports datagrams one by one, so a batch read waits for all that one poll brings. */
  #serveAfterPoll(): void {
    if (this.#gathering) return;
    this.#gathering = true;
    nextTurn(() => {
      this.#gathering = false;
      this.serve();
    });
  }

  /** Whether a sender's address is of the class that the policy names. */
  #fits(from: SocketAddress | undefined): boolean {
    if (from !== this.#checkedSender && this.#traits.acceptsAddress(from)) this.#checkedSender = from;
    return from === this.#checkedSender;
  }

  #dropForSender(from: SocketAddress | undefined): Error {
    this.read(Number.POSITIVE_INFINITY);
    this.dropped++;
    return this.#traits.wrongAddress(this.engine, 'read', from);
  }

  #takeFault(): Error | undefined {
    const fault = this.#fault;
    this.#fault = undefined;
    return fault;
  }

  /** How many datagrams come before the next fault. Throws the fault when its turn has come. */
  #deliverable(): number {
    if (this.#fault === undefined) return this.#data.length;
    if (this.#aheadOfFault === 0) throw this.#takeFault();
    return this.#aheadOfFault;
  }

  #shiftData(count: number): Buffer[] {
    const list = this.#data.shiftMany(count);
    if (this.#data.length === 0) this.queuedBytes = 0;
    else for (const data of list) this.queuedBytes -= data.length;
    this.#aheadOfFault -= count;
    return list;
  }

  #overflows(size: number): boolean {
    const { maxQueuedDatagrams, maxQueuedBytes } = this.#limits;
    const count = this.#data.length;
    return count >= maxQueuedDatagrams || (count > 0 && this.queuedBytes + size > maxQueuedBytes);
  }
}

function endOfUnconnected(): never {
  throw failure('ERR_UNEXPECTED_EOF', 'read', {}, 'the source of this unconnected socket has gone');
}
