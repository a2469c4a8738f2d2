import type { LookupFunction } from 'node:net';
import type { INetSocketAddress, SocketAddress } from '../../address/index.js';
import { warnOfError } from '../../common/warning.js';
import type { TcpServer } from '../../engine/chooser/tcp-server.js';
import { BACKEND, type Backend } from '../../engine/engine.js';
import type { ClientEngine, ServerEngine, ServerEvents, SocketOption } from '../../engine/index.js';
import { knownPeerOf } from '../../engine/known-peer.js';
import { failure, type SocketError } from '../../engine/socket-error.js';
import type { Rules, TLSServerOptions } from './options.js';
import type { ServerKeys } from './server-keys.js';
import { TlsEngine } from './tls-engine.js';

/** A TCP listener that reports only the clients whose handshake succeeded. */
export class TlsListener implements ServerEngine {
  failedHandshakes = 0;
  lastHandshakeError: Error | undefined = undefined;
  readonly keys: ServerKeys;
  readonly #tcp: TcpServer;
  readonly #rules: Rules;
  readonly #maxHandshakes: number;
  readonly #onError: TLSServerOptions['onHandshakeError'];
  /** The handshakes in progress, oldest first, each with its client's address if `#onError` will need that. */
  readonly #pending = new Map<TlsEngine, INetSocketAddress | undefined>();
  /** Clients whose handshake ended during a pause. No new one starts then, so `maxHandshakes` bounds them. */
  readonly #held: TlsEngine[] = [];
  #paused = false;
  #events!: ServerEvents;

  constructor(
    tcp: TcpServer,
    keys: ServerKeys,
    rules: Rules,
    maxHandshakes: number,
    onError: TLSServerOptions['onHandshakeError'],
  ) {
    this.#onError = onError;
    this.#tcp = tcp;
    this.keys = keys;
    this.#rules = rules;
    this.#maxHandshakes = maxHandshakes;
  }

  get pendingHandshakes(): number {
    return this.#pending.size;
  }

  get fd(): number | undefined {
    return this.#tcp.fd;
  }

  get [BACKEND](): Backend | undefined {
    return this.#tcp[BACKEND];
  }

  get listening(): boolean {
    return this.#tcp.listening;
  }

  start(events: ServerEvents): void {
    this.#events = events;
    this.#tcp.start({
      client: (link) => this.#greet(link),
      error: (error) => events.error(error),
      terminate: () => events.terminate(),
    });
  }

  resolve(text: string, lookup?: LookupFunction): Promise<readonly SocketAddress[]> | undefined {
    return this.#tcp.resolve(text, lookup);
  }

  bind(address: INetSocketAddress): void | Promise<void> {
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

  pause(): void {
    this.#paused = this.#tcp.pause !== undefined;
    this.#tcp.pause?.();
  }

  resume(): void {
    this.#paused = false;
    // Each client can fill the queue again.
    while (!this.#paused && this.#held.length > 0) this.#events.client(this.#held.shift() as TlsEngine);
    if (!this.#paused) this.#tcp.resume?.();
  }

  close(): void {
    for (const client of [...this.#pending.keys(), ...this.#held.splice(0)]) client.terminate();
    this.#pending.clear();
    this.#tcp.close();
  }

  #greet(link: ClientEngine): void {
    // Refusing the newcomer instead would let stalled clients lock everyone out.
    const [oldest] = this.#pending.keys();
    if (oldest !== undefined && this.#pending.size >= this.#maxHandshakes) {
      this.#fail(
        oldest,
        failure('ENOBUFS', 'handshake', {}, `it was the oldest of ${this.#maxHandshakes} in progress`),
      );
      oldest.terminate();
    }
    // A socket that has been reset no longer tells its peer.
    const peer = this.#onError && (knownPeerOf(link) as INetSocketAddress | undefined);
    const client = new TlsEngine(link, this.#rules);
    this.#pending.set(client, peer);
    client.secure(this.keys.handshake, 'server').then(
      () => this.#pending.delete(client) && this.#report(client),
      (error: SocketError) => this.#fail(client, error),
    );
  }

  #report(client: TlsEngine): void {
    if (this.#paused) this.#held.push(client);
    else this.#events.client(client);
  }

  #fail(client: TlsEngine, error: SocketError): void {
    const peer = this.#pending.get(client);
    if (!this.#pending.delete(client)) return;
    this.failedHandshakes++;
    this.lastHandshakeError = error;
    const onError = this.#onError;
    if (onError === undefined) return;
    // Called later, since the callback may close the listener while it is taking a client.
    Promise.resolve()
      .then(() => onError(error, peer))
      .catch((thrown: unknown) => warnOfError('POLYSOCK_TLS', 'onHandshakeError failed', thrown));
  }
}
