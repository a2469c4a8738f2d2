import { Fifo } from '../common/fifo.js';
import type { ClientEngine, ServerEngine } from '../engine/engine.js';
import { terminateEngine } from './body.js';
import { Input } from './input.js';

/** Clients that have connected, and the calls that wait for one. */
export class AcceptQueue extends Input<ServerEngine> {
  dropped = 0;
  readonly #clients = new Fifo<ClientEngine>();
  readonly #limit: number;
  #fault: Error | undefined = undefined;
  #closed = false;

  constructor(engine: ServerEngine, limit: number) {
    super(engine);
    this.#limit = limit;
  }

  get queuedClients(): number {
    return this.#clients.length;
  }

  /** Whether `next` would give a client or throw. */
  get ready(): boolean {
    return this.#clients.length > 0 || this.#fault !== undefined;
  }

  protected get full(): boolean {
    return this.#clients.length >= this.#limit;
  }

  push(client: ClientEngine): void {
    if (this.#closed || this.full) {
      this.drop(client);
      return;
    }
    this.#clients.push(client);
    this.serve();
  }

  drop(client: ClientEngine): void {
    this.dropped++;
    terminateEngine(client);
  }

  /** Keeps an error for one `accept` to report, once the queued clients have been taken. */
  pushFault(fault: Error): void {
    this.#fault ??= fault;
    this.serve();
  }

  next(): ClientEngine | undefined {
    const fault = this.#fault;
    if (this.#clients.length > 0 || fault === undefined) return this.#clients.shift();
    this.#fault = undefined;
    throw fault;
  }

  /** Resets the clients that were never accepted, as the kernel does with its own backlog. */
  close(): void {
    this.#closed = true;
    for (const client of this.#clients.shiftMany(this.#clients.length)) terminateEngine(client);
  }
}
