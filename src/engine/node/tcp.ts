import type { Socket } from 'node:net';
import { INetSocketAddress } from '../../address/index.js';
import { optionalBinding } from '../binding/binding.js';
import { peerName } from '../binding/peer-name.js';
import { inetDomain } from '../binding/sockets.js';
import type { IPFamily } from '../inet.js';
import { fromHost, unmapped, wildcard } from '../inet.js';
import { getKernelOption } from '../options/kernel.js';
import { tcpKind } from '../options/multipath.js';
import { SO_DOMAIN, SO_KEEPALIVE } from '../options/socket.js';
import type { OptionSupport } from '../options/store.js';
import { builtIn, OptionStore } from '../options/store.js';
import { TCP_KEEPIDLE, TCP_NODELAY } from '../options/tcp.js';
import { codeOf } from '../socket-error.js';
import { descriptorOf } from './private-handle.js';
import { NodeStreamEngine } from './stream-engine.js';

const DEFAULT_KEEPALIVE_DELAY_SECONDS = 7200;

// With keepalive Node also sets an interval and a count of its own.
const builtIns = new Map([
  builtIn<Socket, boolean>(TCP_NODELAY, { initial: false, set: (socket, on) => socket.setNoDelay(on) }),
  builtIn<Socket, boolean>(SO_KEEPALIVE, {
    initial: false,
    inexact: true,
    set: (socket, on, store) => socket.setKeepAlive(on, store.remembered(TCP_KEEPIDLE) * 1000),
  }),
  builtIn<Socket, number>(TCP_KEEPIDLE, {
    initial: DEFAULT_KEEPALIVE_DELAY_SECONDS,
    inexact: true,
    set: (socket, seconds, store) => socket.setKeepAlive(store.remembered(SO_KEEPALIVE), seconds * 1000),
  }),
]);

export function tcpOptions(family: IPFamily, multipath = false): OptionSupport<Socket> {
  return {
    builtIns,
    descriptorOf,
    kind: () => tcpKind(inetDomain(family), multipath),
  };
}

/** A TCP connection on `node:net`. */
export class NodeTcpEngine extends NodeStreamEngine {
  readonly #family: IPFamily;
  readonly #resetPeer: INetSocketAddress | undefined;
  /** Kept, since a socket forgets it when it is destroyed. */
  #local: INetSocketAddress | undefined = undefined;

  constructor(socket: Socket, family: IPFamily, options = new OptionStore(tcpOptions(family))) {
    super(socket, options);
    this.#family = family;
    // Reading `remoteAddress` makes Node cache it. If the peer has already reset, only the kernel knows it.
    this.#resetPeer = socket.remoteAddress === undefined ? this.#askKernelForPeer() : undefined;
  }

  local(): INetSocketAddress {
    this.#local ??= this.#address(this.socket.localAddress, this.socket.localPort);
    return this.#local;
  }

  /** Without the binding, this is the wildcard address for a client that reset before it was accepted. */
  peer(): INetSocketAddress {
    const { remoteAddress, remotePort } = this.socket;
    return this.#resetPeer ?? this.#address(remoteAddress, remotePort);
  }

  override terminate(): void {
    const { socket } = this;
    if (socket.destroyed) return;
    // libuv refuses a reset while a shutdown is on its way, and Node then leaks the descriptor.
    const shuttingDown = socket.writableEnded && socket.writableLength === 0 && !socket.writableFinished;
    if (shuttingDown) socket.once('finish', () => this.terminate());
    else socket.resetAndDestroy();
  }

  protected override beforeFailure(): void {
    this.local();
    super.beforeFailure();
  }

  /** Probes with an empty write, which is possible only while our side is open and has no pending writes. */
  protected override hiddenReset(): unknown {
    const { socket } = this;
    if (this.fd === undefined && socket.writable && socket.writableLength === 0)
      socket.write(Buffer.alloc(0));
    return codeOf(socket.errored) === 'ECONNRESET' ? socket.errored : undefined;
  }

  #askKernelForPeer(): INetSocketAddress | undefined {
    const { fd } = this;
    const binding = fd === undefined ? undefined : optionalBinding();
    if (fd === undefined || binding === undefined) return undefined;
    const name = peerName({ binding, fd }, { domain: getKernelOption(fd, SO_DOMAIN), type: 'stream' });
    return name && unmapped(INetSocketAddress.fromBytes(name), this.#family);
  }

  #address(host: string | undefined, port = 0): INetSocketAddress {
    return host ? fromHost(host, port, this.#family) : wildcard(this.#family);
  }
}
