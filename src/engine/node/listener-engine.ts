import cluster from 'node:cluster';
import { createServer, type ListenOptions, type Server, type Socket } from 'node:net';
import { getSystemErrorName } from 'node:util';
import type { SocketAddress } from '../../address/index.js';
import { optionalBinding } from '../binding/binding.js';
import type { Descriptor } from '../binding/descriptor.js';
import { settingUp } from '../binding/sockets.js';
import type { ServerEngine, ServerEvents } from '../engine.js';
import { NativeListener } from '../native/listener.js';
import type { NativeSettings } from '../native/native-socket.js';
import { getKernelOption, setKernelOption } from '../options/kernel.js';
import type { SocketOption } from '../options/option.js';
import { failure } from '../socket-error.js';
import type { Connection } from './connection.js';
import { type OptionStore, unreachable } from './option-store.js';
import { descriptorOf, type StreamHandle, takeConnections } from './private-handle.js';
import type { SocketEngine } from './socket-engine.js';

/** Node would throw its refusal of a TCP listener from a later tick, where nobody can catch it. */
function networkDenied(): boolean {
  return process.permission?.has('net') === false && process.allowedNodeEnvironmentFlags.has('--allow-net');
}

/**
 * A server engine on a `net.Server`. Where Node cannot set the socket up, the binding listens instead,
 * and Node still runs the connections.
 */
export abstract class ListenerEngine implements ServerEngine {
  protected server: Server | undefined = undefined;
  /** Options set on a server are those that its clients start with. */
  protected abstract readonly options: OptionStore<Connection>;
  #events: ServerEvents | undefined = undefined;
  #native: NativeListener | undefined = undefined;
  #closed = false;

  abstract listen(backlog: number): Promise<void>;
  protected abstract makeClient(): SocketEngine;

  start(events: ServerEvents): void {
    this.#events = events;
    this.#native?.start(events);
  }

  get fd(): number | undefined {
    return this.#native?.fd ?? (this.server && descriptorOf(this.server));
  }

  get listening(): boolean {
    return this.#native?.listening ?? false;
  }

  /** A `net.Server` cannot. */
  get canPause(): boolean {
    return this.#native !== undefined;
  }

  pause(): void {
    this.#native?.pause();
  }

  resume(): void {
    this.#native?.resume();
  }

  close(): void {
    this.#closed = true;
    // This frees the descriptor at once. The callback would wait for the clients.
    this.server?.close();
    this.#native?.terminate();
  }

  getOption<Value>(option: SocketOption<Value>): Value {
    const { fd } = this;
    return fd !== undefined && optionalBinding()
      ? getKernelOption(fd, option)
      : this.options.get(undefined, option);
  }

  setOption<Value>(option: SocketOption<Value>, value: Value): void {
    const { fd } = this;
    if (this.server !== undefined && fd === undefined && !this.options.hasBuiltIn(option))
      unreachable(option);
    this.options.set(undefined, option, value);
    // The kernel passes a listener's options on to its connections.
    if (fd !== undefined && optionalBinding()) setKernelOption(fd, option, value);
  }

  /** False in a cluster worker, where the primary listens and the workers share its socket. */
  protected get ownsDescriptor(): boolean {
    return this.server?.listening === true && !cluster.isWorker;
  }

  protected serve(options: ListenOptions): Promise<void> {
    const server = createServer({ allowHalfOpen: true, pauseOnConnect: true }, (socket) =>
      this.#accept(socket),
    );
    return new Promise((resolve, reject) => {
      if (this.#closed) throw failure('ECANCELED', 'listen');
      if (networkDenied())
        throw failure('ERR_ACCESS_DENIED', 'listen', {}, 'Node was started without --allow-net');
      server.on('error', (error) => (this.server === server ? this.#events?.error(error) : reject(error)));
      server.listen(options, () => {
        this.server = server.unref();
        // A cluster worker's servers are closed when it disconnects.
        server.once('close', () => this.#closed || this.#events?.terminate());
        takeConnections(server, (status, connection) => {
          if (connection) this.#accept(connection);
          else this.#events?.error(failure(getSystemErrorName(status), 'accept'));
        });
        const { fd } = this;
        if (fd !== undefined && this.options.inherit() && optionalBinding()) this.options.prepare(fd);
        if (this.#closed) this.close();
        resolve();
      });
    });
  }

  /** Binds and listens through the binding. Without an address, the socket is one that already listens. */
  protected serveNatively(
    descriptor: Descriptor,
    settings: NativeSettings,
    address?: SocketAddress,
    backlog = 0,
  ): NativeListener {
    const accept = (client: Descriptor) =>
      this.makeClient().accept(client.handOver(), this.options.inherit());
    const listener = new NativeListener(descriptor, settings, accept, address === undefined);
    settingUp(descriptor, ({ fd }) => {
      if (this.#closed) throw failure('ECANCELED', 'listen');
      if (address === undefined) return;
      this.options.prepare(fd);
      listener.bindNow(address);
      listener.listen(backlog);
    });
    this.#native = listener;
    if (this.#events !== undefined) listener.start(this.#events);
    return listener;
  }

  #accept(connection: StreamHandle | Socket): void {
    try {
      this.#events?.client(this.makeClient().accept(connection, this.options.inherit()));
    } catch (error) {
      // The client would not take an option. Thrown from here, that would end the process.
      this.#events?.error(error);
    }
  }
}
