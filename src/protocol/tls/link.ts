import { Buffer } from 'node:buffer';
import { BACKEND, type ClientEngine, type ClientEvents } from '../../engine/engine.js';
import { closedError, codeOf, toSocketError } from '../../engine/socket-error.js';
import { terminateEngine } from '../../handle/body.js';
import { withStackRendered } from '../../handle/forgotten.js';
import { freeIfLarge } from './free.js';
import type { CiphertextSink } from './wire.js';
import { wireClass } from './wire.js';

type Done = () => void;

const INBOX_BYTES = 128 * 1024;
/** Every link of this thread reads into this one buffer. */
let inbox: Buffer | undefined;

/** What a link tells the TLS engine above it. */
export interface LinkEvents {
  /** Ciphertext has arrived, and the `TLSSocket` has been given it. */
  arrived(): void;
  /** No more ciphertext will arrive. */
  ended(): void;
}

/** Moves ciphertext between a `Wire` and the engine of the stream beneath TLS, which it owns. */
export class Link implements ClientEvents, CiphertextSink {
  readonly transport: ClientEngine;
  readonly wire = new (wireClass())(this);
  /**
   * Whether input is copied out of the shared buffer. That is needed during the handshake, when the program's
   * own callbacks run in the middle of a read and could cause another read into the same buffer.
   */
  copiesInput = true;
  /** How many chunks have arrived. */
  arrivals = 0;
  sentBytes = 0;
  inputEnded = false;
  /** Whether the transport has taken all our ciphertext, up to and including `close_notify`. */
  sentAll = false;
  /** Why the input ended, unless the peer ended it. */
  readFailure: Error | undefined = undefined;
  /** Why ciphertext no longer reaches the kernel. */
  writeFailure: Error | undefined = undefined;
  readonly #events: LinkEvents;
  /** Goes on with a send that waits for `drain`. */
  #retry: Done | undefined = undefined;
  #sending = false;
  #terminated = false;

  constructor(transport: ClientEngine, events: LinkEvents) {
    this.transport = transport;
    this.#events = events;
  }

  /** Whether the kernel has yet to take some of the ciphertext. */
  get sending(): boolean {
    return this.#sending;
  }

  data(bytes: Uint8Array): void {
    this.arrivals++;
    if (this.copiesInput) this.wire.receiveCopy(bytes);
    else this.wire.receive(bytes);
    this.#events.arrived();
  }

  dataMany(list: Buffer[]): void {
    for (const bytes of list) this.data(bytes);
  }

  /** Where the transport reads to. Ciphertext is decrypted at once, so the same buffer serves every read. */
  target(): Uint8Array {
    inbox ??= Buffer.allocUnsafeSlow(INBOX_BYTES);
    return inbox;
  }

  lend(buffer: Uint8Array, length: number): void {
    this.data(buffer.subarray(0, length));
  }

  end(cause?: unknown): void {
    if (this.inputEnded || this.#terminated) return;
    this.inputEnded = true;
    // The kernel reports a reset once. If a write got it, the read sees what looks like a clean end.
    if (cause !== undefined) this.readFailure = withStackRendered(toSocketError(cause, 'read'));
    else if (codeOf(this.writeFailure) !== 'EPIPE') this.readFailure = this.writeFailure;
    this.writeFailure ??= this.readFailure;
    if (this.readFailure !== undefined) this.drain();
    this.#events.ended();
  }

  error(cause: unknown): void {
    this.end(cause);
  }

  drop(): void {}

  drain(): void {
    const retry = this.#retry;
    this.#retry = undefined;
    retry?.();
  }

  /** The transport was closed from outside. */
  terminate(): void {
    this.end(closedError('read'));
    this.reset();
  }

  send(chunks: readonly Uint8Array[], done: Done): void {
    for (const { length } of chunks) this.sentBytes += length;
    this.#sending = true;
    this.#sendFrom(0, chunks, done);
  }

  sendEnd(done: Done): void {
    this.sentAll = this.writeFailure === undefined && !this.#terminated;
    const shutDown = async (): Promise<void> => {
      if (this.sentAll) await this.transport.shutdownWrite?.();
    };
    shutDown().then(done, (error: unknown) => this.#failSend(error, 'shutdown', done));
  }

  close(timeoutMs: number): void | Promise<void> {
    // An engine cannot be closed in the middle of a write.
    if (this.#sending) this.reset();
    return this.#terminated ? undefined : this.transport.close(timeoutMs);
  }

  /** Drops the connection at once. */
  reset(): void {
    if (this.#terminated) return;
    this.#terminated = true;
    terminateEngine(this.transport);
    this.wire.destroy();
  }

  #sendFrom(start: number, chunks: readonly Uint8Array[], done: Done): void {
    const { transport } = this;
    let next = start;
    while (next < chunks.length && this.writeFailure === undefined && !this.#terminated) {
      const many = chunks.length - next > 1 && transport.writeMany !== undefined;
      let taken: boolean | number | Promise<unknown> | undefined;
      try {
        taken = many ? transport.writeMany?.(chunks, next) : transport.write?.(chunks[next] as Uint8Array);
      } catch (error) {
        this.#failSend(error, 'write', done);
        return;
      }
      if (!taken || typeof taken === 'object') {
        this.#sendLater(typeof taken === 'object' ? taken : undefined, many, next, chunks, done);
        return;
      }
      next += Number(taken);
    }
    // Our own engines are done with what they have sent. A program's engine might still hold it.
    if (next === chunks.length && transport[BACKEND] !== undefined) chunks.forEach(freeIfLarge);
    this.#sending = false;
    done();
  }

  /** Continues a send when `work` is done, or, if there is none, at the next `drain`. */
  #sendLater(
    work: Promise<unknown> | undefined,
    counted: boolean,
    next: number,
    chunks: readonly Uint8Array[],
    done: Done,
  ): void {
    if (work === undefined) this.#retry = () => this.#sendFrom(next, chunks, done);
    work?.then(
      (count) => {
        if (counted && count === 0) this.#sendLater(undefined, counted, next, chunks, done);
        else this.#sendFrom(next + (counted ? (count as number) : 1), chunks, done);
      },
      (error: unknown) => this.#failSend(error, 'write', done),
    );
  }

  #failSend(cause: unknown, call: string, done: Done): void {
    this.writeFailure ??= withStackRendered(toSocketError(cause, call));
    this.#sending = false;
    done();
  }
}
