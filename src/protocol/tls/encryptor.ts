import type { TLSSocket } from 'node:tls';
import { itemsWithin } from '../../engine/bytes.js';
import { closedError, failure } from '../../engine/socket-error.js';
import type { Link } from './link.js';

/** A `TLSSocket` encrypts a write whole. In pieces, a large one takes less memory, and starts to leave sooner. */
const PIECE_BYTES = 1024 * 1024;
/** A `TLSSocket` hands over the ciphertext of a write this small in one go. That of a larger one may come in parts. */
const PROMPT_BYTES = 64 * 1024;

interface Waiter {
  resolve(): void;
  reject(error: Error): void;
}

/** The writing side of a TLS connection. A write is done when the kernel has its ciphertext. */
export class Encryptor {
  hasWritten = false;
  readonly #socket: TLSSocket;
  readonly #link: Link;
  #failure: Error | undefined = undefined;
  /** The one write or shutdown that is not done yet. */
  #waiter: Waiter | undefined = undefined;
  #ending: Promise<void> | undefined = undefined;

  constructor(socket: TLSSocket, link: Link) {
    this.#socket = socket;
    this.#link = link;
  }

  write(data: Uint8Array): true | Promise<unknown> {
    if (data.length > PIECE_BYTES) return this.#writePieces(data);
    const sentBefore = this.#begin();
    if (data.length === 0) return true;
    this.#socket.write(data, this.#written);
    return this.#outcome(sentBefore, data.length);
  }

  writeMany(list: readonly Uint8Array[], start: number): number | Promise<number> {
    const chunks = itemsWithin(list, start, PIECE_BYTES);
    if (chunks.length === 0) return this.#writePieces(list[start] as Uint8Array).then(() => 1);
    const sentBefore = this.#begin();
    let length = 0;
    this.#socket.cork();
    for (const chunk of chunks) {
      length += chunk.length;
      if (chunk.length > 0) this.#socket.write(chunk, this.#written);
    }
    this.#socket.uncork();
    const outcome = length === 0 || this.#outcome(sentBefore, length);
    return outcome === true ? chunks.length : outcome.then(() => chunks.length);
  }

  /** Sends `close_notify`, and ends the stream beneath. */
  end(): Promise<void> {
    this.#ending ??= new Promise((resolve, reject) => {
      this.#throwFailure();
      this.#waiter = { resolve, reject };
      this.#socket.end((error?: Error | null) => this.#settle(error));
    });
    return this.#ending;
  }

  /** Fails the write in progress, and all later ones. */
  fail(error: Error): void {
    this.#failure ??= error;
    this.#settle(undefined);
  }

  /** The socket is being destroyed, and may never call back. */
  abandon(): void {
    if (this.#waiter !== undefined) this.fail(closedError('write'));
  }

  /**
   * Starts a write, and gives the bytes of ciphertext sent so far, or `undefined` if the `TLSSocket` is still
   * busy.
   */
  #begin(): number | undefined {
    this.#throwFailure();
    this.hasWritten = true;
    return this.#socket.writableLength === 0 ? this.#link.sentBytes : undefined;
  }

  /**
   * Gives `true` if the kernel already has the write's ciphertext, and otherwise a promise for that. It looks
   * at the link, because the `TLSSocket` calls back a whole turn of the event loop later.
   */
  #outcome(sentBefore: number | undefined, length: number): true | Promise<void> {
    this.#throwFailure();
    const link = this.#link;
    if (
      sentBefore !== undefined &&
      length <= PROMPT_BYTES &&
      link.sentBytes - sentBefore > length &&
      !link.sending
    )
      return true;
    return new Promise((resolve, reject) => {
      this.#waiter = { resolve, reject };
    });
  }

  /**
   * The callback of every write. It may be for an earlier one, so a waiter is done only when nothing is
   * queued.
   */
  readonly #written = (error?: Error | null): void => {
    if (error || (this.#socket.writableLength === 0 && this.#ending === undefined)) this.#settle(error);
  };

  #settle(error: Error | null | undefined): void {
    const waiter = this.#waiter;
    if (waiter === undefined) return;
    this.#waiter = undefined;
    const reason = this.#reason() ?? error;
    if (reason) waiter.reject(reason);
    else waiter.resolve();
  }

  async #writePieces(data: Uint8Array): Promise<void> {
    for (let start = 0, { length } = data; start < length; start += PIECE_BYTES) {
      if (data.length < length)
        throw failure(
          'EFAULT',
          'write',
          {},
          'the buffer was transferred or shrunk sentBefore the write settled',
        );
      await this.write(data.subarray(start, Math.min(start + PIECE_BYTES, length)));
    }
  }

  #reason(): Error | undefined {
    return this.#failure ?? this.#link.writeFailure;
  }

  #throwFailure(): void {
    const reason = this.#reason();
    if (reason !== undefined) throw reason;
  }
}
