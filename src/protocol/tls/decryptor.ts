import type { TLSSocket } from 'node:tls';
import { Fifo } from '../../common/fifo.js';
import { nextTurn } from '../../common/timers.js';
import type { ClientEvents } from '../../engine/engine.js';
import { codeOf, failure } from '../../engine/socket-error.js';
import type { Link } from './link.js';

/** A client that waits to be accepted is read until it has sent this much. */
const EARLY_BYTES = 64 * 1024;
/** A shorter record counts as this long, because the object that holds it takes memory too. */
const LEAST_RECORD_BYTES = 256;

/**
 * The reading side of a TLS connection. The `TLSSocket` is never paused, only the stream beneath it, so
 * it has decrypted all that arrived by the time that stream ends.
 */
export class Decryptor {
  /** Whether the peer has sent anything but TLS's own messages. */
  hasReceived = false;
  /** Whether `close_notify`, the end of the stream beneath, or a failure has been seen. */
  ended = false;
  /** Why the input ended, unless it ended cleanly. */
  failure: Error | undefined = undefined;
  readonly #link: Link;
  readonly #requireCloseNotify: boolean;
  readonly #onEnd: () => void;
  #events: ClientEvents | undefined = undefined;
  /** Decrypted records that the handle has not been given yet. */
  readonly #held = new Fifo<Buffer>();
  /** How much arrived before `start`. */
  #earlyBytes = 0;
  /** How many chunks of ciphertext had arrived when the last record was decrypted. */
  #lastArrival = 0;
  #handingOver: (() => void) | undefined = undefined;

  constructor(socket: TLSSocket, link: Link, requireCloseNotify: boolean, onEnd: () => void) {
    this.#link = link;
    this.#requireCloseNotify = requireCloseNotify;
    this.#onEnd = onEnd;
    socket.on('data', (chunk: Buffer) => this.#deliver(chunk)).on('end', () => this.end(undefined));
    if (link.inputEnded) this.linkEnded();
  }

  start(events: ClientEvents): void {
    this.#events = events;
    // Resume before handing over, since the handle may pause us again once it has the records.
    if (this.#earlyBytes >= EARLY_BYTES) this.#link.transport.resume?.();
    this.handOverAll();
    if (this.ended) events.end(this.failure);
  }

  handOverAll(): void {
    const events = this.#events;
    while (events !== undefined && this.#held.length > 0) events.data(this.#held.shift() as Buffer);
  }

  pull(): void {
    if (this.#held.length > 0) this.#events?.data(this.#held.shift() as Buffer);
    else this.#link.transport.pull?.();
  }

  /**
   * The stream beneath has ended. This waits a turn, since a `close_notify` in its last bytes is reported
   * late.
   */
  linkEnded(): void {
    if (!this.ended) nextTurn(() => this.ended || this.end(this.#bareEnd()));
  }

  end(reason: Error | undefined): void {
    if (this.ended) return;
    this.ended = true;
    this.failure = reason;
    this.handOverAll();
    this.#events?.end(reason);
    this.#onEnd();
  }

  /**
   * Passes on one decrypted record. A chunk of ciphertext often holds several, and if the handle got them all
   * at once it would copy them into one buffer. So it gets the first now, and the others one by one as it
   * reads. Any that are left follow when the next chunk arrives, or at the end of this turn of the event
   * loop.
   */
  #deliver(record: Buffer): void {
    this.hasReceived = true;
    const events = this.#events;
    const { arrivals } = this.#link;
    if (events === undefined) {
      this.#holdUntilStart(record);
    } else if (arrivals !== this.#lastArrival) {
      this.#lastArrival = arrivals;
      this.handOverAll();
      events.data(record);
    } else {
      this.#held.push(record);
      this.#handingOver ??= nextTurn(() => {
        this.#handingOver = undefined;
        this.handOverAll();
      });
    }
  }

  #holdUntilStart(record: Buffer): void {
    const hadRoom = this.#earlyBytes < EARLY_BYTES;
    this.#held.push(record);
    this.#earlyBytes += Math.max(record.length, LEAST_RECORD_BYTES);
    if (hadRoom && this.#earlyBytes >= EARLY_BYTES) this.#link.transport.pause?.();
  }

  /** The error, if any, for a stream that ended without `close_notify`. */
  #bareEnd(): Error | undefined {
    const { readFailure } = this.#link;
    // EPIPE is a reset that came after the peer's end.
    if (readFailure !== undefined && codeOf(readFailure) !== 'EPIPE') return readFailure;
    const reason =
      "the stream ended without TLS's close_notify, so it may be cut short (see requireCloseNotify)";
    return this.#requireCloseNotify ? failure('ERR_UNEXPECTED_EOF', 'read', {}, reason) : undefined;
  }
}
