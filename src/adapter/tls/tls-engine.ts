import type { Readable } from 'node:stream';
import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import type { TLSSocket } from 'node:tls';
import type { SocketAddress } from '../../address/index.js';
import { optionalBinding } from '../../engine/binding/binding.js';
import { type ClientEngine, type ClientEvents, DuplexEngine, type SocketOption } from '../../engine/index.js';
import { FINISH, flush } from '../../engine/node/duplex-engine.js';
import { ACKNOWLEDGEMENT_POLL_MS, awaitsAcknowledgement } from '../../engine/options/linger.js';
import { closedError, codeOf, failure, toSocketError } from '../../engine/socket-error.js';
import { unsupported } from '../../handle/body.js';
import type { Handshake } from './handshake.js';
import type { Rules } from './options.js';
import { type Session, sessionOf } from './session.js';
import { type Transport, Wire } from './wire.js';

/** How long a client that closes waits for the server's session tickets. */
const TICKET_WAIT_MS = 2000;
/** How long a socket that may have undelivered bytes waits for the peer's end before it closes. */
const END_WAIT_MS = 2000;
/** This much fits the peer's kernel, read or not. */
const DELIVERED_BYTES = 32 * 1024;

/** What the socket beneath TLS is asked for beside its bytes. */
type Link = Pick<ClientEngine, 'fd' | 'local' | 'peer' | 'getOption' | 'setOption'>;

/** TLS over a stream handle, which it owns. Addresses and options are those of `link`. */
export class TlsEngine extends DuplexEngine {
  session: Session | undefined = undefined;
  readonly #rules: Rules;
  #link!: Link;
  #transport!: Transport;
  #wire!: Wire;
  /** Ends the handshake in progress. */
  #failHandshake: ((error: unknown) => void) | undefined = undefined;
  /** On a TLS 1.3 client, the wire's `arrivals` when the handshake ended. */
  #ticketsDueAt: number | undefined = undefined;
  #closeNotified = false;

  constructor(transport: Transport, link: Link, rules: Rules) {
    super();
    this.#rules = rules;
    this.runOver(transport, link);
  }

  get connected(): boolean {
    return this.session !== undefined;
  }

  get fd(): number | undefined {
    return this.#link.fd;
  }

  /** Runs the handshake. If it fails, the transport is terminated. */
  secure(handshake: Handshake, role: 'client' | 'server'): Promise<void> {
    const wire = this.#wire;
    const timeoutMs = this.#rules.handshakeTimeoutMs;
    return new Promise((resolve, reject) => {
      let state: 'running' | 'failing' | 'over' = 'running';
      const giveUp = (error: unknown): void => {
        if (state !== 'over') this.giveUp(error);
      };
      const timer = setTimeout(() => {
        giveUp(failure('ETIMEDOUT', 'handshake', {}, `it was not done after ${timeoutMs} ms`));
      }, timeoutMs).unref();
      const settle = (): void => {
        state = 'over';
        clearTimeout(timer);
        this.#failHandshake = undefined;
      };
      const failed = (error: unknown): void => {
        if (state !== 'running') return;
        state = 'failing';
        // Two turns let our alert out, which tells the peer why.
        setImmediate(() => setImmediate(giveUp, error));
      };
      const secured = (socket: TLSSocket): void => {
        // A `TLSSocket` reports a bad record without failing.
        socket.on('error', (error) => socket.destroy(error));
        if (state !== 'running') return;
        settle();
        this.session = sessionOf(socket);
        if (role === 'client' && this.session.version === 'TLSv1.3') this.#ticketsDueAt = wire.arrivals;
        this.#watchForCloseNotify(socket);
        this.use(socket, socket);
        resolve();
      };
      // A server's `TLSSocket` that may stay half open would wait out the timer.
      wire.once('end', () => {
        if (state !== 'running') return;
        setImmediate(
          failed,
          wire.readFailure ?? failure('ECONNRESET', 'handshake', {}, 'the peer ended the stream'),
        );
      });
      this.#failHandshake = (error) => {
        settle();
        reject(toSocketError(error, 'handshake'));
      };
      try {
        handshake(wire, secured, failed);
      } catch (error) {
        giveUp(error);
      }
    });
  }

  override write(data: Uint8Array): Promise<void> {
    return this.#sent(super.write(data)).then(() => {});
  }

  override writeMany(list: readonly Uint8Array[], start: number): Promise<number> {
    return this.#sent(super.writeMany(list, start));
  }

  override shutdownWrite(): Promise<void> {
    return this.#sent(super.shutdownWrite());
  }

  override async close(timeoutMs: number): Promise<void> {
    if (!this.connected) return this.terminate();
    try {
      await flush(this, timeoutMs);
    } catch (error) {
      this.terminate();
      throw error;
    }
    // Tickets that met a closed socket would make the kernel reset it, and drop what we wrote.
    if (this.#ticketsDueAt === this.#wire.arrivals) await this.#wire.nextArrival(TICKET_WAIT_MS);
    // So would the peer's `close_notify`.
    if (this.#wire.sentBytes > DELIVERED_BYTES) await this.#delivery();
    this.#destroyStreams();
    await this.#transport.close();
  }

  override terminate(): void {
    this.#failHandshake?.(closedError('handshake'));
    this.#dropTransport();
  }

  local(): SocketAddress {
    return this.#link.local?.() ?? missing('getsockname');
  }

  peer(): SocketAddress {
    return this.#link.peer?.() ?? missing('getpeername');
  }

  getOption<Value>(option: SocketOption<Value>): Value {
    return this.#link.getOption ? this.#link.getOption(option) : missing(`get ${option.name}`);
  }

  setOption<Value>(option: SocketOption<Value>, value: Value): void {
    if (this.#link.setOption === undefined) missing(`set ${option.name}`);
    this.#link.setOption(option, value);
  }

  protected runOver(transport: Transport, link: Link): void {
    this.#link = link;
    // It is always being read, which must not keep the process alive.
    this.#transport = transport.unref();
    this.#wire = new Wire(transport);
  }

  /** Fails the handshake, and terminates the transport. */
  protected giveUp(error: unknown): void {
    this.#failHandshake?.(error);
    this.#dropTransport();
  }

  override [FINISH](readable: Readable, events: ClientEvents): void {
    const { readFailure } = this.#wire;
    if (!readable.readableEnded || this.#closeNotified) super[FINISH](readable, events);
    // EPIPE is a reset that came after the peer's end.
    else if (readFailure !== undefined && codeOf(readFailure) !== 'EPIPE') events.end(readFailure);
    else events.end(this.#rules.requireCloseNotify ? cutShort() : undefined);
  }

  /** Waits until the peer has ended, or, where the binding can tell, until its kernel has every byte. */
  async #delivery(): Promise<void> {
    const deadline = performance.now() + END_WAIT_MS;
    while (!this.#closeNotified && !this.#wire.inputEnded && performance.now() < deadline) {
      const { fd } = this;
      const canAsk = fd !== undefined && optionalBinding() !== undefined;
      if (canAsk && !awaitsAcknowledgement(fd)) return;
      await this.#wire.nextArrival(canAsk ? ACKNOWLEDGEMENT_POLL_MS : deadline - performance.now());
    }
  }

  /** A `TLSSocket` ends in one way for `close_notify` and for the wire's end. Only the order tells them apart. */
  #watchForCloseNotify(socket: TLSSocket): void {
    const { push } = socket;
    socket.push = (chunk, encoding) => {
      if (chunk === null && !this.#wire.readableEnded) this.#closeNotified = true;
      return push.call(socket, chunk, encoding);
    };
  }

  #dropTransport(): void {
    this.#transport.terminate();
    this.#destroyStreams();
  }

  async #sent<Result>(work: Result | Promise<Result>): Promise<Result> {
    const result = await work;
    if (this.#wire.writeFailure !== undefined) throw this.#wire.writeFailure;
    return result;
  }

  #destroyStreams(): void {
    super.terminate();
    this.#wire.destroy();
  }
}

function cutShort(): Error {
  const reason =
    "the stream ended without TLS's close_notify, so it may be cut short (see requireCloseNotify)";
  return failure('ERR_UNEXPECTED_EOF', 'read', {}, reason);
}

function missing(call: string): never {
  throw unsupported(call);
}
