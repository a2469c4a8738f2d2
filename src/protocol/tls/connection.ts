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
/** This much fits the peer's kernel, read or not. */
const DELIVERED_BYTES = 32 * 1024;

/** A TLS connection from the end of its handshake on: its two directions, and how it closes. */
export class Connection {
  readonly session: Session;
  readonly input: Decryptor;
  readonly output: Encryptor;
  readonly #socket: TLSSocket;
  readonly #link: Link;
  /** On a TLS 1.3 client, the link's `arrivals` when the handshake ended. */
  readonly #ticketsDueAt: number | undefined;
  /** Wakes `close` to look again at what it waits for. */
  #wake: (() => void) | undefined = undefined;
  #destroyed = false;

  constructor(session: Session, link: Link, role: 'client' | 'server', requireCloseNotify: boolean) {
    const { socket } = session;
    this.#socket = socket;
    this.#link = link;
    this.session = session;
    this.#ticketsDueAt = role === 'client' && this.session.version === 'TLSv1.3' ? link.arrivals : undefined;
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

  /** The alert of a TLS 1.3 server that dropped our writes. It judges our certificate after our handshake is over. */
  get refusal(): Error | undefined {
    const { failure: alert, hasReceived } = this.input;
    if (this.#ticketsDueAt === undefined || hasReceived || !this.output.hasWritten) return undefined;
    return /^ERR_SSL_.*_ALERT_/.test(codeOf(alert) ?? '') ? alert : undefined;
  }

  /** Ciphertext has arrived, or the input has ended. */
  progress(): void {
    this.#wake?.();
  }

  /**
   * Sends `close_notify`, and waits until the stream beneath can be closed. Whatever meets a closed TCP
   * socket makes the kernel reset the connection, and drop what we wrote.
   */
  async finish(timeoutMs: number): Promise<void> {
    const link = this.#link;
    const unanswered = this.#ticketsDueAt === link.arrivals;
    await this.#sendCloseNotify(timeoutMs);
    if (unanswered) await this.#until(() => this.#ticketsDueAt !== link.arrivals, TICKET_WAIT_MS);
    if (unanswered && this.refusal !== undefined) throw this.refusal;
    if (link.sentBytes > DELIVERED_BYTES) await this.#delivery();
    if (link.transport.resetsOnClose) await this.#quiet();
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
  async #delivery(): Promise<void> {
    const deadline = performance.now() + END_WAIT_MS;
    while (!this.#over && performance.now() < deadline) {
      const { fd } = this.#link.transport;
      const canAsk = fd !== undefined && optionalBinding() !== undefined;
      if (canAsk && !awaitsAcknowledgement(fd)) return;
      await this.#until(() => false, canAsk ? ACKNOWLEDGEMENT_POLL_MS : deadline - performance.now());
    }
  }

  /** Waits for the end of a peer that is still sending. */
  async #quiet(): Promise<void> {
    if (this.#over) return;
    const { arrivals } = this.#link;
    // Between two immediates lies a poll, which brings in whatever the kernel still holds.
    await afterPoll();
    if (this.#link.arrivals !== arrivals) await this.#until(() => false, END_WAIT_MS);
  }

  /** Waits for `condition` or the peer's end, but no longer than `timeoutMs`. */
  #until(condition: () => boolean, timeoutMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, timeoutMs).unref();
      this.#wake = () => {
        if (!this.#over && !condition()) return;
        clearTimeout(timer);
        resolve();
      };
      this.#wake();
    });
  }

  /** Whether nothing more will arrive. */
  get #over(): boolean {
    return this.#destroyed || this.input.ended;
  }
}
