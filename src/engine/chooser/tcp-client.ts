import type { LookupFunction, Socket } from 'node:net';
import type { INetSocketAddress, SocketAddress } from '../../address/index.js';
import { optionalBinding } from '../binding/binding.js';
import { closeOnError, inetDomain, makeSocket } from '../binding/sockets.js';
import type { Attempt, Backend, ClientEngine } from '../engine.js';
import type { IPFamily } from '../inet.js';
import { forVersion, resolveName, toHost, unmapped, versionOf, wildcard } from '../inet.js';
import { inetSettings } from '../native/inet-socket.js';
import { NativeStreamEngine } from '../native/stream-engine.js';
import { NodeTcpEngine, tcpOptions } from '../node/tcp.js';
import { IP_BIND_ADDRESS_NO_PORT } from '../options/ip.js';
import { tryKernelOption } from '../options/kernel.js';
import { tcpKind } from '../options/multipath.js';
import { SO_REUSEADDR } from '../options/socket.js';
import { OptionStore } from '../options/store.js';
import { TCP_FASTOPEN_CONNECT } from '../options/tcp.js';
import { TCP_INFO } from '../options/tcp-info.js';
import { alreadyBound } from '../socket-error.js';
import { dialFromAnyPort } from './dial.js';
import { HeldHandshake } from './fast-open.js';
import { StreamClient } from './stream-client.js';

interface TcpClientSettings {
  readonly multipath: boolean;
  readonly fastOpen: boolean;
}

/** A TCP client that has yet to connect. `bind` only notes the address, which each attempt then uses. */
export class TcpClient extends StreamClient {
  readonly #family: IPFamily;
  readonly #settings: TcpClientSettings;
  #bound: INetSocketAddress | undefined = undefined;
  /** The target of a connect with Fast Open. */
  #heldPeer: INetSocketAddress | undefined = undefined;
  #held: HeldHandshake | undefined = undefined;

  constructor(
    family: IPFamily,
    backend: Backend,
    settings: TcpClientSettings,
    options = new OptionStore(tcpOptions(family, settings.multipath)),
  ) {
    super(backend, options);
    this.#family = family;
    this.#settings = settings;
  }

  resolve(text: string, lookup?: LookupFunction): Promise<INetSocketAddress[]> | undefined {
    return resolveName(text, this.#family, lookup);
  }

  bind(address: INetSocketAddress): void {
    if (this.connected || this.#bound) throw alreadyBound(address);
    this.#bound = unmapped(address, this.#family);
  }

  local(): SocketAddress {
    return this.inner?.local?.() ?? this.#bound ?? wildcard(this.#family);
  }

  override peer(): SocketAddress {
    // Node does not tell the peer before the handshake.
    return this.#held?.peer ?? super.peer();
  }

  override write(data: Uint8Array): boolean | Promise<unknown> {
    return this.#held?.over === false ? this.#held.write(data) : super.write(data);
  }

  override writeMany(list: readonly Uint8Array[], start: number): number | Promise<number> {
    return this.#held?.over === false
      ? this.#held.write(list[start]).then(() => 1)
      : super.writeMany(list, start);
  }

  override shutdownWrite(): void | Promise<void> {
    return this.#held?.over === false
      ? this.#held.write().then(() => super.shutdownWrite())
      : super.shutdownWrite();
  }

  /** A client that is set up as this one was before it connected. */
  fresh(): TcpClient {
    const client = new TcpClient(this.#family, this.backend, this.#settings, this.options.copy());
    client.#bound = this.#bound;
    return client;
  }

  protected onNode(socket: Socket): ClientEngine {
    return new NodeTcpEngine(socket, this.#family, this.options.copy());
  }

  protected override use(engine: ClientEngine): ClientEngine {
    super.use(engine);
    const peer = this.#heldPeer;
    if (peer !== undefined && engine.getOption?.(TCP_INFO).state === 'syn-sent')
      this.#held = new HeldHandshake(engine, peer);
    return engine;
  }

  protected override abandon(): void {
    super.abandon();
    this.#held?.abandon();
  }

  protected attempt(address: INetSocketAddress, alone: boolean): Attempt<ClientEngine> {
    const dial = (): Attempt<ClientEngine> => this.#dial(address, alone);
    return this.#bound?.port ? dial() : dialFromAnyPort(address, dial);
  }

  #dial(address: INetSocketAddress, alone: boolean): Attempt<ClientEngine> {
    const bound = this.#bound;
    const from = bound?.address.isUnspecified ? undefined : bound;
    const peer = unmapped(address, this.#family);
    const target = forVersion(peer, versionOf(from ?? peer));
    if (this.backend === 'node' && !this.#needsBinding(from)) {
      const local = { ...(bound && { localPort: bound.port }), ...(from && { localAddress: toHost(from) }) };
      return this.attemptOnNode({ host: toHost(target), port: target.port, ...local });
    }
    const version = versionOf(target);
    const kind = tcpKind(inetDomain(version), this.#settings.multipath);
    const engine = closeOnError(makeSocket(kind), (descriptor) => {
      const { fd } = descriptor;
      const made = new NativeStreamEngine(descriptor, inetSettings(this.#family, kind), false);
      if (bound !== undefined) made.setOption(SO_REUSEADDR, true);
      // Let the kernel choose the port at the connect, not at the bind, so that one port can serve many
      // peers.
      if (bound?.port === 0) tryKernelOption(fd, IP_BIND_ADDRESS_NO_PORT, true);
      // A Fast Open connect succeeds before the server answers, so it is useless for choosing an address.
      const fast = this.#settings.fastOpen && alone && tryKernelOption(fd, TCP_FASTOPEN_CONNECT, true);
      this.#heldPeer = fast ? peer : undefined;
      this.options.prepare(fd);
      if (bound !== undefined) made.bindNow(from ?? wildcard(version, bound.port), 'connect');
      return made;
    });
    return this.attemptOnBinding(engine, target, () => engine.terminate());
  }

  #needsBinding(from: INetSocketAddress | undefined): boolean {
    const { multipath, fastOpen } = this.#settings;
    if (multipath || fastOpen || this.options.needsBinding) return true;
    // Node cannot set IP_BIND_ADDRESS_NO_PORT, so prefer the binding for a bind to port 0.
    return from?.port === 0 && optionalBinding() !== undefined;
  }
}
