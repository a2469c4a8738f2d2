import { Socket } from 'node:net';
import type { SocketAddress } from '../../address/index.js';
import type { ClientEngine, ClientEvents, ConnectRequest } from '../engine.js';
import { setKernelOption } from '../options/kernel.js';
import { closeAfterLinger, takeLingerSeconds } from '../options/linger.js';
import type { SocketOption } from '../options/option.js';
import { SO_LINGER } from '../options/socket.js';
import type { Connection } from './connection.js';
import { cancelledConnect, dialFirst } from './dial.js';
import { DirectConnection, WatchedSocket } from './direct-connection.js';
import type { OptionStore } from './option-store.js';
import { isDirect, type StreamHandle, streamHandleOf, wrapping } from './private-handle.js';
import { PublicConnection } from './public-connection.js';

function toConnection(source: StreamHandle | Socket | number): Connection {
  if (typeof source === 'object' && !(source instanceof Socket) && isDirect(source))
    return new DirectConnection(source, undefined);
  const socket = source instanceof Socket ? source : new WatchedSocket(wrapping(source));
  const handle = socket instanceof WatchedSocket ? streamHandleOf(socket) : undefined;
  return handle === undefined
    ? new PublicConnection(socket)
    : new DirectConnection(handle, socket as WatchedSocket);
}

/** A stream socket on `node:net`: gets a connection, and keeps the options until it has one. */
export abstract class SocketEngine implements ClientEngine {
  protected connection: Connection | undefined = undefined;
  #events: ClientEvents | undefined = undefined;
  #options: OptionStore<Connection> | undefined = undefined;
  #stopDialing: (() => void) | undefined = undefined;
  /** Kept off the socket between uses: at a thread's end Node would close it, and block for that long. */
  #lingerSeconds = 0;

  protected abstract makeOptionStore(): OptionStore<Connection>;
  /** Starts one attempt to connect. */
  protected abstract dial(address: SocketAddress): WatchedSocket;
  /** Keeps the peer's address, which the kernel forgets at a reset. */
  protected abstract notePeer(connection: Connection, dialed: SocketAddress | undefined): void;

  get connected(): boolean {
    return this.connection !== undefined;
  }

  get fd(): number | undefined {
    return this.connection?.fd;
  }

  get resetsOnClose(): boolean {
    return true;
  }

  start(events: ClientEvents): void {
    this.#events = events;
    this.connection?.start(events);
  }

  /** Takes over a connection that a server accepted, a program's socket, or a descriptor. */
  accept(source: StreamHandle | Socket | number, options?: OptionStore<Connection>): this {
    this.#options = options;
    this.#attach(source, undefined);
    return this;
  }

  connect(address: SocketAddress, { fallbacks, name }: ConnectRequest): Promise<void> {
    return new Promise((resolve, reject) => {
      const stop = dialFirst([address, ...fallbacks], name, {
        dial: (target) => this.dial(target),
        connected: (socket, target) => {
          this.#stopDialing = undefined;
          try {
            this.#attach(socket, target);
            resolve();
          } catch (error) {
            reject(error);
          }
        },
        failed: reject,
      });
      this.#stopDialing = () => {
        stop();
        reject(cancelledConnect());
      };
    });
  }

  cancelConnect(): void {
    this.#stopDialing?.();
    this.#stopDialing = undefined;
  }

  // The handle calls these three only once the socket is connected.
  write(data: Uint8Array): boolean | Promise<unknown> {
    return (this.connection as Connection).write(data);
  }

  writeMany(list: readonly Uint8Array[], start: number): number | Promise<number> {
    return (this.connection as Connection).writeMany(list, start);
  }

  shutdownWrite(): Promise<void> {
    return (this.connection as Connection).shutdownWrite();
  }

  pause(): void {
    this.connection?.pause();
  }

  resume(): void {
    this.connection?.resume();
  }

  pull(): void {
    this.connection?.pull?.();
  }

  close(timeoutMs: number): void | Promise<void> {
    const close = (): void | Promise<void> => {
      if (this.#lingerSeconds === 0) return this.destroy();
      this.#restoreLinger();
      return closeAfterLinger(
        () => this.fd,
        () => this.destroy(),
      );
    };
    return this.connection?.flushEarlier?.(timeoutMs)?.finally(close) ?? close();
  }

  terminate(): void {
    this.destroy();
  }

  getOption<Value>(option: SocketOption<Value>): Value {
    return this.#using(option, () => this.options.get(this.#live, option));
  }

  setOption<Value>(option: SocketOption<Value>, value: Value): void {
    this.#using(option, () => this.options.set(this.#live, option, value));
  }

  protected destroy(): void {
    this.cancelConnect();
    this.connection?.destroy();
  }

  protected get options(): OptionStore<Connection> {
    this.#options ??= this.makeOptionStore();
    return this.#options;
  }

  /** Gives `other` the options that this socket has been given. */
  protected passOptionsTo(other: SocketEngine): void {
    other.#options = this.#options?.inherit();
  }

  protected get needsBinding(): boolean {
    return this.#options?.needsBinding === true;
  }

  get #live(): Connection | undefined {
    return this.connection?.destroyed ? undefined : this.connection;
  }

  #using<Result>({ level, code }: SocketOption<unknown>, use: () => Result): Result {
    if (level !== SO_LINGER.level || code !== SO_LINGER.code) return use();
    this.#restoreLinger();
    try {
      return use();
    } finally {
      this.#lingerSeconds = takeLingerSeconds(this.fd);
    }
  }

  #restoreLinger(): void {
    const { fd } = this;
    if (fd !== undefined && this.#lingerSeconds > 0) setKernelOption(fd, SO_LINGER, this.#lingerSeconds);
  }

  #attach(source: StreamHandle | Socket | number, dialed: SocketAddress | undefined): void {
    const connection = toConnection(source);
    try {
      if (this.#options !== undefined || typeof source === 'number')
        this.#lingerSeconds = takeLingerSeconds(connection.fd);
      this.#options?.replay(connection);
    } catch (error) {
      connection.destroy();
      throw error;
    }
    this.connection = connection;
    this.notePeer(connection, dialed);
    if (this.#events !== undefined) connection.start(this.#events);
  }
}
