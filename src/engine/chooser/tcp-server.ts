import type { AddressInfo, LookupFunction, Socket } from 'node:net';
import type { INetSocketAddress } from '../../address/index.js';
import { optionalBinding, requireBinding } from '../binding/binding.js';
import type { Descriptor } from '../binding/descriptor.js';
import type { SocketKind } from '../binding/sockets.js';
import { inetDomain } from '../binding/sockets.js';
import type { Backend, ClientEngine } from '../engine.js';
import type { BindSettings } from '../inet.js';
import { fromHost, resolveName, settingFor, toHost, unmapped, versionOf, wildcard } from '../inet.js';
import { inetSettings, makeINetSocket } from '../native/inet-socket.js';
import { nodeHasReusePort } from '../node/runtime.js';
import { NodeTcpEngine, tcpOptions } from '../node/tcp.js';
import { tcpKind } from '../options/multipath.js';
import type { SocketOption } from '../options/option.js';
import { OptionStore } from '../options/store.js';
import { alreadyBound, failure, toSocketError } from '../socket-error.js';
import { StreamServer } from './stream-server.js';

/** A listening TCP socket. */
export class TcpServer extends StreamServer {
  readonly #settings: BindSettings;
  #bound: INetSocketAddress | undefined = undefined;

  constructor(settings: BindSettings, asked: Backend | undefined) {
    super(asked, new OptionStore(tcpOptions(settings.family, settings.multipath)));
    this.#settings = settings;
    if (this.#needsBinding) requireBinding(settings.reuseAddress ? 'reusePort' : 'reuseAddress: false');
    for (const flag of settings.flags ?? []) this.options.set(undefined, flag, true);
  }

  /** Takes over a socket that is already listening. */
  adopt(descriptor: Descriptor, kind: SocketKind): this {
    this.#bound = this.listenOnBinding(
      descriptor,
      inetSettings(this.#settings.family, kind),
      true,
    ) as INetSocketAddress;
    return this;
  }

  override getOption<Value>(option: SocketOption<Value>): Value {
    const decided =
      this.fd !== undefined && optionalBinding() ? undefined : settingFor(this.#settings, option);
    return decided ?? super.getOption(option);
  }

  resolve(text: string, lookup?: LookupFunction): Promise<INetSocketAddress[]> | undefined {
    return resolveName(text, this.#settings.family, lookup);
  }

  bind(address: INetSocketAddress): void {
    if (this.#bound) throw alreadyBound(address);
    this.#bound = unmapped(address, this.#settings.family);
  }

  local(): INetSocketAddress {
    return this.#bound ?? wildcard(this.#settings.family);
  }

  async listen(backlog: number): Promise<void> {
    const address = this.#bound;
    // The kernel would listen on every interface. A program has to ask for that explicitly.
    if (address === undefined) throw failure('EDESTADDRREQ', 'listen', {}, 'bind the server first');
    try {
      this.#bound = await this.#listenAt(address, backlog);
    } catch (error) {
      this.#bound = undefined;
      throw toSocketError(error, 'listen', address);
    }
  }

  protected onNode(socket: Socket): ClientEngine {
    return new NodeTcpEngine(socket, this.#settings.family, this.options.copy());
  }

  async #listenAt(address: INetSocketAddress, backlog: number): Promise<INetSocketAddress> {
    const { family, reusePort, v6Only, multipath = false } = this.#settings;
    const kind = tcpKind(inetDomain(versionOf(address)), multipath);
    const settings = inetSettings(family, kind);
    const needsBinding = this.#needsBinding || multipath || this.options.needsBinding;
    // With `reusePort` each worker of a cluster has a socket of its own.
    if (!this.listensOnNode(needsBinding) || (reusePort && this.backend === 'native')) {
      const descriptor = makeINetSocket(kind, this.#settings);
      return this.listenOnBinding(descriptor, settings, needsBinding, {
        address,
        backlog,
      }) as INetSocketAddress;
    }
    const ipv6Only = v6Only && address.family === 'inet6';
    const where = {
      host: toHost(address),
      port: address.port,
      backlog,
      ipv6Only,
      ...(reusePort && { reusePort }),
    };
    const actual = (await this.listenOnNode(where, settings)).server.address() as AddressInfo | null;
    return actual ? fromHost(actual.address, actual.port, family) : address;
  }

  get #needsBinding(): boolean {
    return !this.#settings.reuseAddress || (this.#settings.reusePort && !nodeHasReusePort);
  }
}
