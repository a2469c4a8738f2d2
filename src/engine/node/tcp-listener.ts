import type { AddressInfo } from 'node:net';
import type { INetSocketAddress } from '../../address/index.js';
import { optionalBinding, requireBinding } from '../binding/binding.js';
import type { Descriptor } from '../binding/descriptor.js';
import { inetDomain, type SocketKind } from '../binding/sockets.js';
import {
  type BindSettings,
  fromHost,
  resolveName,
  settingFor,
  toHost,
  unmapped,
  versionOf,
  wildcard,
} from '../inet.js';
import { inetSettings, makeINetSocket } from '../native/inet-socket.js';
import type { SocketOption } from '../options/option.js';
import { failure, toSocketError } from '../socket-error.js';
import type { Connection } from './connection.js';
import { ListenerEngine } from './listener-engine.js';
import { OptionStore } from './option-store.js';
import { nodeHasReusePort } from './reuse-port.js';
import { TcpEngine } from './tcp-engine.js';
import { tcpOptions } from './tcp-options.js';

/** A listening TCP socket on `node:net`. */
export class TcpListener extends ListenerEngine {
  protected readonly options: OptionStore<Connection>;
  readonly #settings: BindSettings;
  readonly #wantsNative: boolean;
  #bound: INetSocketAddress | undefined = undefined;

  constructor(settings: BindSettings, wantsNative = false) {
    super();
    this.#settings = settings;
    this.#wantsNative = wantsNative;
    this.options = new OptionStore(tcpOptions(settings.family));
    if (wantsNative) requireBinding("engine: 'native'");
    if (this.#beyondNode) requireBinding(settings.reuseAddress ? 'reusePort' : 'reuseAddress: false');
  }

  /** Takes over a socket that is already listening. */
  adopt(descriptor: Descriptor, kind: SocketKind): this {
    this.#bound = this.serveNatively(
      descriptor,
      inetSettings(this.#settings.family, kind),
    ).local() as INetSocketAddress;
    return this;
  }

  override getOption<Value>(option: SocketOption<Value>): Value {
    const decided =
      this.fd !== undefined && optionalBinding() ? undefined : settingFor(this.#settings, option);
    return decided ?? super.getOption(option);
  }

  resolve(text: string): Promise<INetSocketAddress[]> | undefined {
    return resolveName(text, this.#settings.family);
  }

  bind(address: INetSocketAddress): void {
    if (this.#bound) throw failure('EINVAL', 'bind', { address }, 'the socket already has an address');
    this.#bound = unmapped(address, this.#settings.family);
  }

  local(): INetSocketAddress {
    return this.#bound ?? wildcard(this.#settings.family);
  }

  async listen(backlog: number): Promise<void> {
    const { family, reusePort, v6Only } = this.#settings;
    const address = this.#bound;
    // Listening on every interface has to be asked for.
    if (address === undefined) throw failure('EDESTADDRREQ', 'listen', {}, 'bind the server first');
    const ipv6Only = v6Only && address.family === 'inet6';
    try {
      if (this.#wantsNative || this.#beyondNode || this.options.needsBinding) {
        const kind = { domain: inetDomain(versionOf(address)), type: 'stream' } as const;
        const listener = this.serveNatively(
          makeINetSocket(kind, this.#settings),
          inetSettings(family, kind),
          address,
          backlog,
        );
        this.#bound = listener.local() as INetSocketAddress;
        return;
      }
      await this.serve({
        host: toHost(address),
        port: address.port,
        backlog,
        ipv6Only,
        ...(reusePort && { reusePort }),
      });
    } catch (error) {
      this.#bound = undefined;
      throw toSocketError(error, 'listen', address);
    }
    const actual = this.server?.address() as AddressInfo | null;
    if (actual) this.#bound = fromHost(actual.address, actual.port, family);
  }

  protected makeClient(): TcpEngine {
    return new TcpEngine(this.#settings.family);
  }

  get #beyondNode(): boolean {
    return !this.#settings.reuseAddress || (this.#settings.reusePort && !nodeHasReusePort);
  }
}
