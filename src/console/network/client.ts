import type { SocketAddress } from '../../index.js';
import { type LogMessage, Target } from '../../log/index.js';

class ClientTarget extends Target {
  readonly #send: (text: string) => void;

  constructor(send: (text: string) => void) {
    super();
    this.#send = send;
  }

  protected override write(message: LogMessage): void {
    this.#send(this.formatText(message));
  }
}

/** A connection to a console, or one datagram. Commands find it in `context.client`. */
export class ConsoleClient {
  /** The client's address. */
  readonly peer: SocketAddress;
  readonly #send: (text: string) => void;
  #target: Target | undefined = undefined;
  #closed = false;

  /** @internal */
  constructor(peer: SocketAddress, send: (text: string) => void) {
    this.peer = peer;
    this.#send = send;
  }

  /** Whether the client has gone. Output for it is then discarded. */
  get closed(): boolean {
    return this.#closed;
  }

  /**
   * A log target that writes to this client. Add rules to it to show messages there. In a shell, the line
   * being typed is redrawn after each message. The target is disposed when the client goes.
   */
  get logTarget(): Target {
    if (this.#target === undefined) {
      this.#target = new ClientTarget(this.#send);
      if (this.#closed) this.#target[Symbol.dispose]();
    }
    return this.#target;
  }

  /** @internal */
  leave(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#target?.[Symbol.dispose]();
  }
}
