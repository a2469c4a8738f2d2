import { setImmediate } from 'node:timers';
import type { TLSSocket } from 'node:tls';
import type { ClientEvents } from '../../engine/engine.js';
import { codeOf, failure } from '../../engine/socket-error.js';
import type { Link } from './link.js';

/** A client that waits to be accepted is read until it has sent this much. */
const HELD_BYTES = 64 * 1024;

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
  /** What arrived before `start`. */
  #held: Buffer[] = [];
  #heldBytes = 0;

  constructor(socket: TLSSocket, link: Link, requireCloseNotify: boolean, onEnd: () => void) {
    this.#link = link;
    this.#requireCloseNotify = requireCloseNotify;
    this.#onEnd = onEnd;
    socket.on('data', (chunk: Buffer) => this.#deliver(chunk)).on('end', () => this.end(undefined));
    if (link.inputEnded) this.linkEnded();
  }

  start(events: ClientEvents): void {
    this.#events = events;
    // First, since the handle may pause us again over what it is given.
    if (this.#heldBytes >= HELD_BYTES) this.#link.transport.resume?.();
    for (const chunk of this.#held.splice(0)) events.data(chunk);
    if (this.ended) events.end(this.failure);
  }

  /** The `TLSSocket` reports a `close_notify` that came with the last bytes only after this call. */
  linkEnded(): void {
    if (!this.ended) setImmediate(() => this.ended || this.end(this.#bareEnd()));
  }

  end(reason: Error | undefined): void {
    if (this.ended) return;
    this.ended = true;
    this.failure = reason;
    this.#events?.end(reason);
    this.#onEnd();
  }

  #deliver(chunk: Buffer): void {
    this.hasReceived = true;
    if (this.#events !== undefined) {
      this.#events.data(chunk);
      return;
    }
    const hadRoom = this.#heldBytes < HELD_BYTES;
    this.#held.push(chunk);
    // Each chunk also costs an object, which matters for a peer that sends byte by byte.
    this.#heldBytes += Math.max(chunk.length, 256);
    if (hadRoom && this.#heldBytes >= HELD_BYTES) this.#link.transport.pause?.();
  }

  #bareEnd(): Error | undefined {
    const { readFailure } = this.#link;
    // EPIPE is a reset that came after the peer's end.
    if (readFailure !== undefined && codeOf(readFailure) !== 'EPIPE') return readFailure;
    const reason =
      "the stream ended without TLS's close_notify, so it may be cut short (see requireCloseNotify)";
    return this.#requireCloseNotify ? failure('ERR_UNEXPECTED_EOF', 'read', {}, reason) : undefined;
  }
}
