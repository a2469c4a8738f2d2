import type { SocketAddress } from '../../address/index.js';
import { afterPoll, clearTimeout, nextTurn, setTimeout } from '../../common/timers.js';
import {
  BACKEND,
  type Backend,
  CATCH_UP,
  type ClientEngine,
  type ClientEvents,
  PROGRESS,
  REFUSAL,
  WATCH_FAILURE,
} from '../../engine/engine.js';
import type { SocketOption } from '../../engine/options/option.js';
import { closedError, failure, toSocketError } from '../../engine/socket-error.js';
import { unsupported } from '../../handle/body.js';
import { Connection } from './connection.js';
import type { Handshake } from './handshake.js';
import { Link, type LinkEvents } from './link.js';
import type { Rules } from './options.js';
import type { Session } from './session.js';

/** A handshake in progress. */
interface Handshaking {
  /** Fails it, once our alert has had time to leave. */
  fail(error: unknown): void;
  /** Fails it now. */
  reject(error: unknown): void;
}

/** TLS over the engine of a stream, which it owns. Addresses and options are that engine's. */
export class TlsEngine implements ClientEngine, LinkEvents {
  readonly #rules: Rules;
  #link!: Link;
  #events: ClientEvents | undefined = undefined;
  #attempt: Handshaking | undefined = undefined;
  #connection: Connection | undefined = undefined;

  constructor(transport: ClientEngine, rules: Rules) {
    this.#rules = rules;
    this.runOver(transport);
  }

  get session(): Session | undefined {
    return this.#connection?.session;
  }

  /** Whether the program passed `requireCloseNotify: true`, and did not merely leave the default. */
  get wasAskedForCloseNotify(): boolean {
    return this.#rules.requireCloseNotify === true;
  }

  get connected(): boolean {
    return this.#connection !== undefined;
  }

  get fd(): number | undefined {
    return this.#link.transport.fd;
  }

  get [BACKEND](): Backend | undefined {
    return this.#link.transport[BACKEND];
  }

  /**
   * Whether the handle has to guard against a reset over unread input. Before any data, `close` below does
   * that.
   */
  get resetsOnClose(): boolean {
    return this.#connection?.input.hasReceived === true;
  }

  get [REFUSAL](): Error | undefined {
    return this.#connection?.refusal;
  }

  start(events: ClientEvents): void {
    this.#events = events;
    this.#connection?.input.start(events);
  }

  /** Runs the handshake. If it fails, the transport is terminated. */
  secure(handshake: Handshake, role: 'client' | 'server'): Promise<void> {
    const link = this.#link;
    const { handshakeTimeoutMs, requireCloseNotify = true } = this.#rules;
    return new Promise((resolve, reject) => {
      let failing = false;
      const giveUp = (error: unknown): void => {
        if (this.#attempt === attempt) this.giveUp(error);
      };
      const timer = setTimeout(() => {
        giveUp(failure('ETIMEDOUT', 'handshake', {}, `it was not done after ${handshakeTimeoutMs} ms`));
      }, handshakeTimeoutMs).unref();
      const settle = (): void => {
        clearTimeout(timer);
        this.#attempt = undefined;
      };
      const attempt: Handshaking = {
        fail: (error) => {
          if (failing || this.#attempt !== attempt) return;
          failing = true;
          // Waiting for a poll lets our alert go out, which tells the peer why.
          afterPoll().then(() => giveUp(error));
        },
        reject: (error) => {
          settle();
          reject(toSocketError(error, 'handshake'));
        },
      };
      const secured = (session: Session): void => {
        if (failing || this.#attempt !== attempt) {
          session.socket.on('error', () => {});
          return;
        }
        settle();
        link.copiesInput = false;
        this.#connection = new Connection(session, link, role, requireCloseNotify);
        if (this.#events !== undefined) this.#connection.input.start(this.#events);
        resolve();
      };
      this.#attempt = attempt;
      if (link.inputEnded) this.ended();
      try {
        handshake(link.wire, secured, attempt.fail);
      } catch (error) {
        giveUp(error);
      }
    });
  }

  // The handle calls these three only once the socket is connected.
  write(data: Uint8Array): boolean | Promise<unknown> {
    return (this.#connection as Connection).output.write(data);
  }

  writeMany(list: readonly Uint8Array[], start: number): number | Promise<number> {
    return (this.#connection as Connection).output.writeMany(list, start);
  }

  shutdownWrite(): Promise<void> {
    return (this.#connection as Connection).shutdownWrite();
  }

  pause(): void {
    this.#link.transport.pause?.();
  }

  resume(): void {
    this.#link.transport.resume?.();
  }

  pull(): void {
    this.#connection?.input.pull();
  }

  [CATCH_UP](): boolean {
    this.#connection?.input.handOverAll();
    return this.#link.transport[CATCH_UP]?.() ?? false;
  }

  get [PROGRESS](): number {
    return this.#link.sentBytes + (this.#link.transport[PROGRESS] ?? 0);
  }

  /** Gives `false`, so the handle still reads ahead: a TLS alert can only be noticed by reading. */
  [WATCH_FAILURE](notify: (error: Error) => void): boolean {
    this.#link.transport[WATCH_FAILURE]?.((error) => {
      if (!this.#connection?.isComplete) notify(error);
    });
    return false;
  }

  async close(timeoutMs: number): Promise<void> {
    const connection = this.#connection;
    if (connection === undefined) return this.terminate();
    try {
      await connection.finish(timeoutMs);
    } catch (error) {
      this.terminate();
      throw error;
    }
    connection.destroy();
    await this.#link.close(timeoutMs);
  }

  terminate(): void {
    this.#attempt?.reject(closedError('handshake'));
    this.#link.reset();
    this.#connection?.destroy();
  }

  local(): SocketAddress {
    return this.#link.transport.local?.() ?? missing('getsockname');
  }

  peer(): SocketAddress {
    return this.#link.transport.peer?.() ?? missing('getpeername');
  }

  getOption<Value>(option: SocketOption<Value>): Value {
    const { transport } = this.#link;
    return transport.getOption ? transport.getOption(option) : missing(`get ${option.name}`);
  }

  setOption<Value>(option: SocketOption<Value>, value: Value): void {
    const { transport } = this.#link;
    if (transport.setOption === undefined) missing(`set ${option.name}`);
    transport.setOption(option, value);
  }

  arrived(): void {
    this.#connection?.progress();
  }

  ended(): void {
    this.#connection?.input.linkEnded();
    const attempt = this.#attempt;
    if (attempt === undefined) return;
    // The last bytes may yet finish the handshake, or fail it with a better reason.
    const reason = this.#link.readFailure;
    nextTurn(() =>
      attempt.fail(reason ?? failure('ECONNRESET', 'handshake', {}, 'the peer ended the stream')),
    );
  }

  protected runOver(transport: ClientEngine): void {
    this.#link = new Link(transport, this);
    transport.start(this.#link);
  }

  /** Fails the handshake, and terminates the transport. */
  protected giveUp(error: unknown): void {
    this.#attempt?.reject(error);
    this.#link.reset();
  }
}

function missing(call: string): never {
  throw unsupported(call);
}
