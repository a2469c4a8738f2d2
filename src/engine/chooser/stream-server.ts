import type { ListenOptions, Socket } from 'node:net';
import type { SocketAddress } from '../../address/index.js';
import { optionalBinding, requireBinding } from '../binding/binding.js';
import { Descriptor } from '../binding/descriptor.js';
import { closeOnError } from '../binding/sockets.js';
import type { Backend, ClientEngine, ServerEngine, ServerEvents } from '../engine.js';
import { BACKEND, HOLD } from '../engine.js';
import { NativeListener } from '../native/listener.js';
import type { NativeSettings } from '../native/native-socket.js';
import { NativeStreamEngine } from '../native/stream-engine.js';
import { NodeListener } from '../node/listener.js';
import { descriptorOf } from '../node/private-handle.js';
import { wrapDescriptor } from '../node/sockets.js';
import { getKernelOption, setKernelOption } from '../options/kernel.js';
import type { SocketOption } from '../options/option.js';
import type { OptionStore } from '../options/store.js';
import { unreachable } from '../options/store.js';
import { failure } from '../socket-error.js';
import { chooseBackend, clusterShares } from './choice.js';

/**
 * A TCP or Unix stream server. `bind` only records the address, and `listen` makes the socket. The binding
 * makes it, unless Node's backend was chosen or a cluster shares the socket. Clients always run on the chosen
 * backend, even if the other one accepted them.
 */
export abstract class StreamServer implements ServerEngine {
  pause?: () => void;
  resume?: () => void;
  listening = false;
  protected readonly asked: Backend | undefined;
  protected readonly backend: Backend;
  /** Options set on a server are those that its clients start with. */
  protected readonly options: OptionStore<Socket>;
  #listener: NativeListener | NodeListener | undefined = undefined;
  #events: ServerEvents | undefined = undefined;
  #closed = false;

  constructor(asked: Backend | undefined, options: OptionStore<Socket>) {
    this.asked = asked;
    this.backend = chooseBackend(asked);
    this.options = options;
  }

  abstract listen(backlog: number): Promise<void>;
  /** Node's engine for a client. */
  protected abstract onNode(socket: Socket): ClientEngine;

  get [BACKEND](): Backend {
    return this.#listener instanceof NodeListener ? 'node' : this.backend;
  }

  get fd(): number | undefined {
    return this.#listener?.fd;
  }

  start(events: ServerEvents): void {
    this.#events = events;
    if (this.#listener instanceof NativeListener) this.#listener.start(events);
  }

  [HOLD](on: boolean): void {
    if (this.#listener instanceof NativeListener) this.#listener[HOLD](on);
  }

  close(): void {
    this.#closed = true;
    void this.#listener?.close();
  }

  getOption<Value>(option: SocketOption<Value>): Value {
    const { fd } = this;
    return fd !== undefined && optionalBinding()
      ? getKernelOption(fd, option)
      : this.options.get(undefined, option);
  }

  setOption<Value>(option: SocketOption<Value>, value: Value): void {
    const { fd } = this;
    if (this.listening && fd === undefined && !this.options.hasBuiltIn(option)) unreachable(option);
    this.options.set(undefined, option, value);
    if (this.#listener instanceof NativeListener) this.#listener.hasEarlierClients = true;
    // The kernel passes a listener's options on to its connections.
    if (fd !== undefined && optionalBinding()) setKernelOption(fd, option, value);
  }

  /**
   * Whether Node makes the listening socket. `needsBinding` says that it needs something which Node lacks.
   */
  protected listensOnNode(needsBinding: boolean): boolean {
    return (this.backend === 'node' && !needsBinding) || clusterShares(this.asked, needsBinding);
  }

  protected async listenOnNode(where: ListenOptions, settings: NativeSettings): Promise<NodeListener> {
    if (this.#closed) throw failure('ECANCELED', 'listen');
    const listener = new NodeListener(this.#events as ServerEvents, (socket) => {
      const fd = this.backend === 'native' ? descriptorOf(socket) : undefined;
      const copy = fd === undefined ? -1 : requireBinding('accept').duplicate(fd);
      if (copy < 0) return this.onNode(socket);
      socket.destroy();
      return closeOnError(new Descriptor(copy), (client) => this.#onBinding(client, settings));
    });
    await listener.listen(where);
    this.#listener = listener;
    this.listening = true;
    const { fd } = this;
    if (fd !== undefined && !this.options.empty && optionalBinding()) this.options.prepare(fd);
    if (this.#closed) listener.close();
    return listener;
  }

  /**
   * Listens with the binding, and returns the local address. Without `at`, the socket is already listening.
   *
   * With `pauses` or `engine: 'native'`, clients beyond the handle's queue wait in the kernel's backlog.
   * Otherwise they are dropped, so that the server behaves as it would on Node.
   */
  protected listenOnBinding(
    descriptor: Descriptor,
    settings: NativeSettings,
    pauses: boolean,
    at?: { readonly address: SocketAddress; readonly backlog: number },
  ): SocketAddress {
    const makeClient = (client: Descriptor): ClientEngine =>
      this.backend === 'native'
        ? this.#onBinding(client, settings)
        : this.onNode(wrapDescriptor(client.handOver()));
    const listener = new NativeListener(descriptor, settings, makeClient, at === undefined);
    try {
      if (this.#closed) throw failure('ECANCELED', 'listen');
      this.options.prepare(descriptor.fd);
      if (at !== undefined) listener.bindNow(at.address, 'listen');
      if (at !== undefined) listener.listen(at.backlog);
    } catch (error) {
      listener.terminate();
      throw error;
    }
    this.#listener = listener;
    this.listening = true;
    if (pauses || this.asked === 'native') {
      this.pause = () => listener.pause();
      this.resume = () => listener.resume();
    }
    if (this.#events !== undefined) listener.start(this.#events);
    return listener.local();
  }

  #onBinding(client: Descriptor, settings: NativeSettings): ClientEngine {
    const inherited = this.#listener instanceof NativeListener && !this.#listener.hasEarlierClients;
    if (!this.options.empty) this.options.replayOn(client.fd, inherited);
    return new NativeStreamEngine(client, settings, true);
  }
}
