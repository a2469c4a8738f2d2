import type { SocketAddress } from '../../address/index.js';
import { AF_PACKET, AF_UNIX, isINet } from '../../address/sockaddr.js';
import { setTimeout } from '../../common/timers.js';
import { Backoff } from '../backoff.js';
import { EAGAIN, EINPROGRESS, systemError } from '../binding/binding.js';
import { type Descriptor, WRITABLE } from '../binding/descriptor.js';
import { currentNameOfInterface } from '../binding/interface-request.js';
import { peerName } from '../binding/peer-name.js';
import { MAX_PORT_TRIES, nobodyListens, reachedItself } from '../dialing.js';
import type { ClientEngine, ClientEvents, ConnectRequest } from '../engine.js';
import { CATCH_UP } from '../engine.js';
import { closeAfterLinger } from '../options/linger.js';
import { SO_ERROR } from '../options/socket.js';
import { failure } from '../socket-error.js';
import { encodeDescriptors } from './ancillary.js';
import { connectInTurn } from './connect-in-turn.js';
import { type NativeSettings, NativeSocket } from './native-socket.js';

/** Connecting to this undoes a connect. */
const AF_UNSPEC = new Uint8Array(16);

/** What the native stream and datagram engines share: connecting, ending and closing. */
export abstract class NativeClient extends NativeSocket implements ClientEngine {
  connected: boolean;
  protected events!: ClientEvents;
  protected ended = false;
  /** Whether the socket has a connection that can end, as opposed to a default destination. */
  protected readonly hasConnection: boolean;
  /** The control message that goes with a view made by `withDescriptors`. */
  protected controls: WeakMap<Uint8Array, Uint8Array> | undefined = undefined;
  #connecting: { settle(result: number): void; readonly backoff: Backoff } | undefined = undefined;
  /** Looked up when it is first asked for. */
  #peer: SocketAddress | undefined = undefined;

  /** If `connected` is left out, the kernel is asked. */
  constructor(descriptor: Descriptor, settings: NativeSettings, connected?: boolean) {
    super(descriptor, settings);
    this.hasConnection = settings.kind.type === 'stream' || settings.kind.type === 'seqpacket';
    if (connected === undefined) this.#peer = this.#askForPeer();
    this.connected = connected ?? this.#peer !== undefined;
  }

  /** The kernel has room for a write that it refused. */
  protected abstract writable(): void;

  get resetsOnClose(): boolean {
    return this.hasConnection;
  }

  start(events: ClientEvents): void {
    this.events = events;
    this.startPolling();
  }

  /** A datagram socket connects at once to any address, so only a connection tries the others. */
  connect(address: SocketAddress, request?: ConnectRequest): Promise<void> {
    const fallbacks = this.hasConnection ? (request?.fallbacks ?? []) : [];
    // Without a request the caller is `TcpClient`, which does its own check for a connection to itself.
    const anyPort = request !== undefined && this.hasConnection && !this.wasBound;
    return connectInTurn([address, ...fallbacks], request?.name, async (target, timeoutMs) => {
      for (let tries = 0; tries < MAX_PORT_TRIES; tries++) {
        if (!(await this.#connectTo(target, timeoutMs))) return false;
        if (!anyPort || this.descriptor.closed || !reachedItself(this, target)) return true;
        this.disconnect();
        this.watchInput();
      }
      throw nobodyListens(target);
    });
  }

  /** Gives `false` if there was no answer in time. */
  #connectTo(address: SocketAddress, timeoutMs: number | undefined): Promise<boolean> {
    const name = this.settings.codec.encode(address);
    const { binding, fd } = this.descriptor;
    this.descriptor.watcher = this;
    return new Promise((resolve, reject) => {
      const backoff = new Backoff();
      const settle = (result: number): void => {
        this.#connecting = undefined;
        backoff.reset();
        if (result < 0) {
          reject(systemError(result, 'connect', address));
          return;
        }
        this.connected = true;
        this.#peer = this.hasConnection ? undefined : (this.#askForPeer() ?? address);
        this.watchInput();
        resolve(true);
      };
      const attempt = (): void => {
        const result = binding.connect(fd, name);
        // A full Unix backlog refuses at once, and gives no sign when there is room again.
        if (result === EAGAIN && this.settings.kind.domain === AF_UNIX) backoff.wait(attempt);
        else if (result === EINPROGRESS) this.descriptor.watch(WRITABLE, true);
        else settle(result);
      };
      const giveUp = (): void => {
        if (this.#connecting?.settle !== settle || this.descriptor.closed) return;
        this.cancelConnect();
        resolve(false);
      };
      if (timeoutMs !== undefined) setTimeout(giveUp, timeoutMs).unref();
      this.#connecting = { settle, backoff };
      attempt();
    });
  }

  [CATCH_UP](): boolean {
    if (this.expectsInput && !this.descriptor.closed) this.receive();
    return true;
  }

  cancelConnect(): void {
    if (this.#connecting === undefined) return;
    this.#connecting.backoff.reset();
    this.#connecting = undefined;
    this.descriptor.watch(WRITABLE, false);
    this.disconnect();
  }

  peer(): SocketAddress {
    if (this.connected) this.#peer ??= this.#askForPeer();
    if (this.#peer === undefined) throw failure('ENOTCONN', 'getpeername');
    return this.#peer;
  }

  /** A view of `data` that takes the descriptors along when it is written. */
  withDescriptors(data: Uint8Array, descriptors: readonly number[]): Uint8Array {
    const view = data.subarray();
    this.controls ??= new WeakMap();
    this.controls.set(view, encodeDescriptors(descriptors));
    return view;
  }

  get receivesDescriptors(): boolean {
    return this.settings.receiveDescriptors === true;
  }

  override close(): void | Promise<void> {
    return closeAfterLinger(
      () => this.descriptor.fd,
      () => this.free(),
    );
  }

  protected override free(): void {
    this.#connecting?.backoff.reset();
    super.free();
  }

  /** The peer's address for an error message. Unlike `peer`, it never throws. */
  protected get knownPeer(): SocketAddress | undefined {
    try {
      return this.peer();
    } catch {
      return undefined;
    }
  }

  protected end(error?: Error): void {
    this.ended = true;
    this.watchInput();
    this.events.end(error);
  }

  protected override get expectsInput(): boolean {
    // epoll keeps reporting a hang-up for a stream socket that has not connected yet.
    return this.events !== undefined && !this.ended && (this.connected || !this.hasConnection);
  }

  protected override onWritable(): void {
    if (this.#connecting === undefined) {
      this.writable();
      return;
    }
    const error = this.getOption(SO_ERROR);
    // Otherwise the kernel would answer the next connect with ECONNABORTED.
    if (error !== 0) this.disconnect();
    this.#connecting.settle(-error);
  }

  /** Options such as `IP_RECVERR` fill an error queue, and the socket polls as faulty until that is empty. */
  protected override afterFault(): void {
    const { domain } = this.settings.kind;
    if (isINet(domain) || domain === AF_PACKET) this.descriptor.binding.discardError(this.descriptor.fd);
  }

  protected disconnect(): void {
    this.connected = false;
    this.#peer = undefined;
    this.descriptor.binding.connect(this.descriptor.fd, AF_UNSPEC);
  }

  #askForPeer(): SocketAddress | undefined {
    const name = peerName(this.descriptor, this.settings.kind);
    return name && this.settings.codec.decode(name, currentNameOfInterface);
  }
}
