import type { LookupFunction } from 'node:net';
import { splitHostName } from '../../address/host-and-port.js';
import type { INetSocketAddress } from '../../address/index.js';
import { cancelledConnect } from '../../engine/chooser/dial.js';
import type { TcpClient } from '../../engine/chooser/tcp-client.js';
import type { ConnectRequest } from '../../engine/engine.js';
import type { Handshake } from './handshake.js';
import type { Rules } from './options.js';
import { TlsEngine } from './tls-engine.js';

/** A TLS client whose `connect` is the TCP connect and then the handshake. */
export class TlsClientEngine extends TlsEngine {
  readonly #handshakeWith: (host: string) => Handshake;
  #tcp: TcpClient;

  constructor(tcp: TcpClient, handshakeWith: (host: string) => Handshake, rules: Rules) {
    super(tcp, rules);
    this.#tcp = tcp;
    this.#handshakeWith = handshakeWith;
  }

  resolve(text: string, lookup?: LookupFunction): Promise<INetSocketAddress[]> | undefined {
    return this.#tcp.resolve(text, lookup);
  }

  bind(address: INetSocketAddress): void {
    this.#tcp.bind(address);
  }

  async connect(address: INetSocketAddress, request: ConnectRequest): Promise<void> {
    const tcp = this.#tcp;
    await tcp.connect(address, request);
    if (tcp !== this.#tcp) throw cancelledConnect();
    const name = request.name === undefined ? undefined : splitHostName(request.name)?.host;
    await this.secure(this.#handshakeWith(name ?? String(address.address)), 'client');
  }

  cancelConnect(): void {
    if (!this.#tcp.connected) this.#tcp.cancelConnect();
    else if (!this.connected) this.giveUp(cancelledConnect());
  }

  /** A further `connect` needs a new TCP socket. */
  protected override giveUp(error: unknown): void {
    super.giveUp(error);
    this.#tcp = this.#tcp.fresh();
    this.runOver(this.#tcp);
  }
}
