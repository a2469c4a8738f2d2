import type { INetSocketAddress } from '../../address/index.js';
import { inetDomain, makeSocket, settingUp } from '../binding/sockets.js';
import {
  forVersion,
  fromHost,
  type IPFamily,
  type IPVersion,
  resolveName,
  toHost,
  unmapped,
  versionOf,
  wildcard,
} from '../inet.js';
import { inetSettings } from '../native/inet-socket.js';
import { NativeSocket } from '../native/native-socket.js';
import { setKernelOption } from '../options/kernel.js';
import { SO_REUSEADDR } from '../options/socket.js';
import { failure } from '../socket-error.js';
import type { Connection, Endpoint } from './connection.js';
import { WatchedSocket } from './direct-connection.js';
import { OptionStore } from './option-store.js';
import { wrapping } from './private-handle.js';
import { SocketEngine } from './socket-engine.js';
import { tcpOptions } from './tcp-options.js';

/** A TCP connection on `node:net`. */
export class TcpEngine extends SocketEngine {
  readonly #family: IPFamily;
  #bound: INetSocketAddress | undefined = undefined;
  /** Parsed when it is first asked for. */
  #peer: INetSocketAddress | Endpoint | undefined = undefined;

  constructor(family: IPFamily) {
    super();
    this.#family = family;
  }

  resolve(text: string): Promise<INetSocketAddress[]> | undefined {
    return resolveName(text, this.#family);
  }

  bind(address: INetSocketAddress): void {
    if (this.connected || this.#bound)
      throw failure('EINVAL', 'bind', { address }, 'the socket already has an address');
    this.#bound = unmapped(address, this.#family);
  }

  local(): INetSocketAddress {
    return this.#address(this.connection?.localEnd()) ?? this.#bound ?? wildcard(this.#family);
  }

  /** The wildcard address, for a client that reset before it was accepted. */
  peer(): INetSocketAddress {
    const known = this.#peer;
    this.#peer = known !== undefined && 'toBytes' in known ? known : this.#address(known);
    return (this.#peer as INetSocketAddress | undefined) ?? wildcard(this.#family);
  }

  /** A socket that is set up as this one was before it connected. */
  fresh(): TcpEngine {
    const engine = new TcpEngine(this.#family);
    engine.#bound = this.#bound;
    this.passOptionsTo(engine);
    return engine;
  }

  override terminate(): void {
    if (this.connection === undefined) super.terminate();
    else this.connection.reset();
  }

  protected makeOptionStore(): OptionStore<Connection> {
    return new OptionStore(tcpOptions(this.#family));
  }

  protected dial(address: INetSocketAddress): WatchedSocket {
    let target = unmapped(address, this.#family);
    const bound = this.#bound;
    const local: { localAddress?: string; localPort?: number } = {};
    if (bound !== undefined) {
      local.localPort = bound.port;
      if (!bound.address.isUnspecified) {
        target = forVersion(target, versionOf(bound));
        local.localAddress = toHost(bound);
      }
    }
    const host = toHost(target);
    if (!this.needsBinding) return new WatchedSocket().connect({ host, port: target.port, ...local });
    return new WatchedSocket(wrapping(this.#prepare(versionOf(target)))).connect({ host, port: target.port });
  }

  protected notePeer(connection: Connection, dialed: INetSocketAddress | undefined): void {
    // Connecting to a wildcard address reaches loopback, so then the kernel knows better.
    const known = dialed !== undefined && !dialed.address.isUnspecified;
    this.#peer = known ? unmapped(dialed, this.#family) : connection.peerEnd();
  }

  /** A bound socket with the options that must precede the connect. */
  #prepare(version: IPVersion): number {
    const kind = { domain: inetDomain(version), type: 'stream' } as const;
    const bound = this.#bound;
    return settingUp(makeSocket(kind), (descriptor) => {
      setKernelOption(descriptor.fd, SO_REUSEADDR, bound !== undefined);
      this.options.prepare(descriptor.fd);
      const local = bound?.address.isUnspecified ? wildcard(version, bound.port) : bound;
      if (local !== undefined) new NativeSocket(descriptor, inetSettings(version, kind)).bindNow(local);
      return descriptor.handOver();
    });
  }

  #address(end: Endpoint | undefined): INetSocketAddress | undefined {
    return end && fromHost(end.address, end.port, this.#family);
  }
}
