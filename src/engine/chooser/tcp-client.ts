import type { Socket } from 'node:net';
import type { INetSocketAddress, SocketAddress } from '../../address/index.js';
import { inetDomain, makeSocket, settingUp } from '../binding/sockets.js';
import type { Attempt, Backend, ClientEngine } from '../engine.js';
import type { IPFamily } from '../inet.js';
import { forVersion, resolveName, toHost, unmapped, versionOf, wildcard } from '../inet.js';
import { inetSettings } from '../native/inet-socket.js';
import { NativeStreamEngine } from '../native/stream-engine.js';
import { NodeTcpEngine, tcpOptions } from '../node/tcp.js';
import { SO_REUSEADDR } from '../options/socket.js';
import { OptionStore } from '../options/store.js';
import { alreadyBound } from '../socket-error.js';
import { StreamClient } from './stream-client.js';

/** A TCP client that has yet to connect. `bind` only notes the address, which each attempt then uses. */
export class TcpClient extends StreamClient {
  readonly #family: IPFamily;
  #bound: INetSocketAddress | undefined = undefined;

  constructor(family: IPFamily, backend: Backend, options = new OptionStore(tcpOptions(family))) {
    super(backend, options);
    this.#family = family;
  }

  resolve(text: string): Promise<INetSocketAddress[]> | undefined {
    return resolveName(text, this.#family);
  }

  bind(address: INetSocketAddress): void {
    if (this.connected || this.#bound) throw alreadyBound(address);
    this.#bound = unmapped(address, this.#family);
  }

  local(): SocketAddress {
    return this.inner?.local?.() ?? this.#bound ?? wildcard(this.#family);
  }

  /** A client that is set up as this one was before it connected. */
  fresh(): TcpClient {
    const client = new TcpClient(this.#family, this.backend, this.options.copy());
    client.#bound = this.#bound;
    return client;
  }

  protected onNode(socket: Socket): ClientEngine {
    return new NodeTcpEngine(socket, this.#family, this.options.copy());
  }

  protected attempt(address: INetSocketAddress): Attempt<ClientEngine> {
    const bound = this.#bound;
    const from = bound?.address.isUnspecified ? undefined : bound;
    const target = forVersion(
      unmapped(address, this.#family),
      versionOf(from ?? unmapped(address, this.#family)),
    );
    if (this.backend === 'node' && !this.options.needsBinding) {
      const local = { ...(bound && { localPort: bound.port }), ...(from && { localAddress: toHost(from) }) };
      return this.attemptOnNode({ host: toHost(target), port: target.port, ...local });
    }
    const version = versionOf(target);
    const kind = { domain: inetDomain(version), type: 'stream' } as const;
    const engine = settingUp(makeSocket(kind), (descriptor) => {
      const made = new NativeStreamEngine(descriptor, inetSettings(this.#family, kind), false);
      if (bound !== undefined) made.setOption(SO_REUSEADDR, true);
      this.options.prepare(descriptor.fd);
      if (bound !== undefined) made.bindNow(from ?? wildcard(version, bound.port), 'connect');
      return made;
    });
    return this.attemptOnBinding(engine, target, () => engine.terminate());
  }
}
