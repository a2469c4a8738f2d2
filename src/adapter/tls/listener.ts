import type { SocketAddress } from '../../address/index.js';
import type { ClientEngine, ServerEngine, ServerEvents, SocketOption } from '../../engine/index.js';
import { failure } from '../../engine/socket-error.js';
import { TCPClientSocketHandle } from '../../protocol/index.js';
import type { Handshake } from './handshake.js';
import type { Rules } from './options.js';
import { TlsEngine } from './tls-engine.js';

type TcpListener = ServerEngine &
  Required<Pick<ServerEngine, 'resolve' | 'bind' | 'local' | 'getOption' | 'setOption'>>;

/** A TCP listener that reports only the clients whose handshake succeeded. */
export class TlsListener implements ServerEngine {
  failedHandshakes = 0;
  lastHandshakeError: Error | undefined = undefined;
  readonly #tcp: TcpListener;
  readonly #handshake: Handshake;
  readonly #rules: Rules;
  readonly #maxHandshakes: number;
  /** Oldest first. */
  readonly #pending = new Set<TlsEngine>();

  constructor(tcp: ServerEngine, handshake: Handshake, rules: Rules, maxHandshakes: number) {
    this.#tcp = tcp as TcpListener;
    this.#handshake = handshake;
    this.#rules = rules;
    this.#maxHandshakes = maxHandshakes;
  }

  get pendingHandshakes(): number {
    return this.#pending.size;
  }

  get fd(): number | undefined {
    return this.#tcp.fd;
  }

  get listening(): boolean {
    return this.#tcp.listening === true;
  }

  start(events: ServerEvents): void {
    this.#tcp.start({
      client: (link) => this.#greet(link, events),
      error: (error) => events.error(error),
      terminate: () => events.terminate(),
    });
  }

  resolve(text: string): Promise<readonly SocketAddress[]> | undefined {
    return this.#tcp.resolve(text);
  }

  bind(address: SocketAddress): void | Promise<void> {
    return this.#tcp.bind(address);
  }

  listen(backlog: number): void | Promise<void> {
    return this.#tcp.listen(backlog);
  }

  local(): SocketAddress {
    return this.#tcp.local();
  }

  getOption<Value>(option: SocketOption<Value>): Value {
    return this.#tcp.getOption(option);
  }

  setOption<Value>(option: SocketOption<Value>, value: Value): void {
    this.#tcp.setOption(option, value);
  }

  close(timeoutMs: number): void | Promise<void> {
    for (const client of this.#pending) client.terminate();
    this.#pending.clear();
    return this.#tcp.close(timeoutMs);
  }

  #greet(link: ClientEngine, events: ServerEvents): void {
    // Refusing the newcomer instead would let stalled clients lock everyone out.
    const [oldest] = this.#pending;
    if (oldest !== undefined && this.#pending.size >= this.#maxHandshakes) {
      this.#fail(
        oldest,
        failure('ENOBUFS', 'handshake', {}, `it was the oldest of ${this.#maxHandshakes} in progress`),
      );
      oldest.terminate();
    }
    const client = new TlsEngine(TCPClientSocketHandle.fromEngine(link), link, this.#rules);
    this.#pending.add(client);
    client.secure(this.#handshake, 'server').then(
      () => this.#pending.delete(client) && events.client(client),
      (error: Error) => this.#fail(client, error),
    );
  }

  #fail(client: TlsEngine, error: Error): void {
    if (!this.#pending.delete(client)) return;
    this.failedHandshakes++;
    this.lastHandshakeError = error;
  }
}
