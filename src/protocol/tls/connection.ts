import type { TLSSocket } from 'node:tls';
import { afterPoll, clearTimeout, setTimeout } from '../../common/timers.js';
import { optionalBinding } from '../../engine/binding/binding.js';
import { endWithin } from '../../engine/end-within.js';
import { ACKNOWLEDGEMENT_POLL_MS, awaitsAcknowledgement } from '../../engine/options/linger.js';
import { codeOf, failure } from '../../engine/socket-error.js';
import { Decryptor } from './decryptor.js';
import { Encryptor } from './encryptor.js';
import type { Link } from './link.js';
import type { Session } from './session.js';

/** How long a client that closes waits for the server's session tickets. */
const TICKET_WAIT_MS = 2000;
/** How long a socket that may have undelivered bytes waits for the peer's end before it closes. */
const END_WAIT_MS = 2000;
/** The peer's kernel has room for this much even if the peer never reads, so closing need not wait for it. */
const DELIVERED_BYTES = 32 * 1024;

/** A TLS connection from the end of its handshake on: its two directions, and how it closes. */
export class Connection {
  readonly session: Session;
  readonly input: Decryptor;
  readonly output: Encryptor;
  readonly #socket: TLSSocket;
  readonly #link: Link;
  /**
   * On a TLS 1.3 client, how many chunks had arrived when the handshake ended. The session tickets come next.
   */
  readonly #arrivalsAtHandshake: number | undefined;
  /** Wakes `close` to look again at what it waits for. */
  #wake: (() => void) | undefined = undefined;
  #destroyed = false;

  constructor(session: Session, link: Link, role: 'client' | 'server', requireCloseNotify: boolean) {
    const { socket } = session;
    this.#socket = socket;
    this.#link = link;
    this.session = session;
    this.#arrivalsAtHandshake =
      role === 'client' && this.session.version === 'TLSv1.3' ? link.arrivals : undefined;
    this.input = new Decryptor(socket, link, requireCloseNotify, () => this.progress());
    this.output = new Encryptor(socket, link);
    socket.allowHalfOpen = true;
    // A `TLSSocket` reports a bad record or an alert without failing.
    socket.on('error', (error) => this.#fail(error));
    socket.on('close', () => {
      if (this.#destroyed || (socket.readableEnded && socket.writableFinished)) return;
      this.#fail(failure('ECONNRESET', 'read', {}, 'the stream closed before its end'));
    });
  }

  /**
   * The alert with which a TLS 1.3 server refused our certificate, if it did. The server checks that only
   * after our side of the handshake is over, so writes that seemed to succeed were dropped.
   */
  get refusal(): Error | undefined {
    const { failure: alert, hasReceived } = this.input;
    if (this.#arrivalsAtHandshake === undefined || hasReceived || !this.output.hasWritten) return undefined;
    return /^ERR_SSL_.*_ALERT_/.test(codeOf(alert) ?? '') ? alert : undefined;
  }

  /**
   * Whether both sides have ended cleanly. A peer need not wait for our `close_notify`, and its kernel then
   * answers that with a reset, which is no failure.
   */
  get isComplete(): boolean {
    return this.#link.sentAll && this.input.ended && this.input.failure === undefined;
  }

  async shutdownWrite(): Promise<void> {
    try {
      await this.output.end();
    } catch (error) {
      if (!this.isComplete) throw error;
    }
  }

  /** Ciphertext has arrived, or the input has ended. */
  progress(): void {
    this.#wake?.();
  }

  /**
   * Sends `close_notify`, and waits until the stream beneath can be closed safely. If anything arrives at a
   * closed TCP socket, the kernel resets the connection and drops what it has not yet sent.
   */
  async finish(timeoutMs: number): Promise<void> {
    const link = this.#link;
    const ticketsDue = this.#arrivalsAtHandshake === link.arrivals;
    await this.#sendCloseNotify(timeoutMs);
    if (ticketsDue) await this.#until(() => this.#arrivalsAtHandshake !== link.arrivals, TICKET_WAIT_MS);
    if (ticketsDue && this.refusal !== undefined) throw this.refusal;
    if (link.sentBytes > DELIVERED_BYTES) await this.#awaitDelivery();
    if (link.transport.resetsOnClose) await this.#awaitSendingPeer();
  }

  destroy(): void {
    if (this.#destroyed) return;
    this.#destroyed = true;
    this.output.abandon();
    this.#socket.destroy();
    this.progress();
  }

  #fail(error: Error): void {
    // What the socket has buffered came before the error. Reading it emits 'data'.
    while (this.#socket.read() !== null);
    this.output.fail(error);
    this.input.end(error);
    this.#socket.destroy();
  }

  #sendCloseNotify(timeoutMs: number): Promise<void> {
    return endWithin(timeoutMs, () => this.output.end());
  }

  /** Waits until the peer has ended, or, where the binding can tell, until its kernel has every byte. */
  async #awaitDelivery(): Promise<void> {
    const deadline = performance.now() + END_WAIT_MS;
    while (!this.#inputOver && performance.now() < deadline) {
      const { fd } = this.#link.transport;
      const canAsk = fd !== undefined && optionalBinding() !== undefined;
      if (canAsk && !awaitsAcknowledgement(fd)) return;
      await this.#until(() => false, canAsk ? ACKNOWLEDGEMENT_POLL_MS : deadline - performance.now());
    }
  }

  /** Waits for the end of a peer that is still sending. */
  async #awaitSendingPeer(): Promise<void> {
    if (this.#inputOver) return;
    const { arrivals } = this.#link;
    // After one poll of the event loop, whatever the kernel was holding has arrived.
    await afterPoll();
    if (this.#link.arrivals !== arrivals) await this.#until(() => false, END_WAIT_MS);
  }

  /** Waits for `condition` or the peer's end, but no longer than `timeoutMs`. */
  #until(condition: () => boolean, timeoutMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, timeoutMs).unref();
      this.#wake = () => {
        if (!this.#inputOver && !condition()) return;
        clearTimeout(timer);
        resolve();
      };
      this.#wake();
    });
  }

  /** Whether nothing more will arrive. */
  get #inputOver(): boolean {
    return this.#destroyed || this.input.ended;
  }
}
