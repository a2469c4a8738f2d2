import { readSync } from 'node:fs';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import type { Backend, ClientEvents } from '../engine.js';
import { BACKEND, CATCH_UP, HOLD, PROGRESS } from '../engine.js';
import { setKernelOption } from '../options/kernel.js';
import { closeAfterLinger, takeLingerSeconds } from '../options/linger.js';
import type { SocketOption } from '../options/option.js';
import { SO_LINGER } from '../options/socket.js';
import type { OptionStore } from '../options/store.js';
import { codeOf } from '../socket-error.js';
import { isUrgent } from '../urgent.js';
import {
  DuplexEngine,
  FINISH,
  flush,
  PIECE_BYTES,
  stopIgnoringErrors,
  takeBuffered,
} from './duplex-engine.js';
import { descriptorOf, unsentBytesOf } from './private-handle.js';
import { sendUrgent } from './urgent.js';

const REST_BYTES = 16 * 1024;
const CATCH_UP_BYTES = 64 * 1024;
const NOTHING = new Uint8Array();

/** A connected `net.Socket`. */
export class NodeStreamEngine extends DuplexEngine {
  protected readonly socket: Socket;
  readonly #options: OptionStore<Socket>;
  #events: ClientEvents | undefined = undefined;
  #held = false;
  #reading = false;
  /**
   * The `SO_LINGER` time. It is set on the socket only while it is used, because Node closes the socket when
   * a thread ends, and would then block for that long.
   */
  #lingerSeconds: number;
  /** What the kernel still held when a failure made Node close the socket. */
  #rest: Buffer[] = [];

  /** `options` are those that the socket is to start with. */
  constructor(socket: Socket, options: OptionStore<Socket>) {
    super(socket, socket);
    this.socket = socket;
    this.#options = options;
    const destroy = socket._destroy;
    socket._destroy = (error, done) => {
      if (error !== null) this.beforeFailure();
      destroy.call(socket, error, done);
    };
    try {
      this.#lingerSeconds = takeLingerSeconds(this.fd);
      options.replay(socket);
    } catch (error) {
      socket.destroy();
      throw error;
    }
  }

  get [BACKEND](): Backend {
    return 'node';
  }

  get connected(): boolean {
    return true;
  }

  get fd(): number | undefined {
    return descriptorOf(this.socket);
  }

  get [PROGRESS](): number | undefined {
    return unsentBytesOf(this.socket);
  }

  override start(events: ClientEvents): void {
    this.#events = events;
    this[HOLD](this.#held);
  }

  /** Holding works only before the first read, because Node cannot be kept from reading ahead afterwards. */
  [HOLD](on: boolean): void {
    const { socket } = this;
    // An adopted socket may be flowing already. Holding it would lose data, or give it to its old listeners.
    this.#held = on && socket.readableFlowing === false && socket.listenerCount('readable') === 0;
    if (this.#held || this.#reading || this.#events === undefined) return;
    this.#reading = true;
    super.start(this.#events);
  }

  /**
   * Gives up the socket to a new owner. Returns `undefined` if we have started reading, if it has a linger
   * time, or if its high-water mark differs.
   */
  surrender(highWaterMark: number | undefined): Socket | undefined {
    const { socket } = this;
    const fits = (highWaterMark ?? socket.readableHighWaterMark) === socket.readableHighWaterMark;
    if (this.#reading || this.#lingerSeconds > 0 || socket.destroyed || !fits) return undefined;
    this.#events = undefined;
    stopIgnoringErrors(socket);
    return socket;
  }

  /**
   * Reads the descriptor directly, but only if Node has read nothing yet. Otherwise bytes could be reordered.
   */
  [CATCH_UP](): boolean {
    const { fd, socket } = this;
    if (fd === undefined || this.#events === undefined || socket.bytesRead > 0 || socket.readableLength > 0)
      return false;
    try {
      const chunk = Buffer.allocUnsafe(CATCH_UP_BYTES);
      const length = readSync(fd, chunk);
      if (length > 0) this.#events.lend(chunk, length);
      else this.#events.end(socket.errored ?? undefined);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') this.#events.end(error);
    }
    return true;
  }

  /** Returns `true` without a promise if the kernel takes all the data during the call. */
  override write(data: Uint8Array): boolean | Promise<unknown> {
    const { socket } = this;
    if (isUrgent(data)) return sendUrgent(socket, data[0] as number);
    if (data.length > PIECE_BYTES || !socket.writable) return super.write(data);
    // A callback would cost a tick, so there is none. If the write has to wait, an empty one reports its end.
    socket.write(data);
    return (socket.writableLength === 0 && socket.errored === null) || super.write(NOTHING);
  }

  override close(timeoutMs: number): void | Promise<void> {
    const { socket } = this;
    const close = (): void | Promise<void> => {
      this.#restoreLinger();
      return closeAfterLinger(
        () => this.fd,
        () => void socket.destroy(),
      );
    };
    // Flush what the program wrote before it gave us the socket, since the handle does not know about that.
    return socket.destroyed || socket.writableLength === 0 ? close() : flush(this, timeoutMs).finally(close);
  }

  getOption<Value>(option: SocketOption<Value>): Value {
    return this.#using(option, () => this.#options.get(this.#live, option));
  }

  setOption<Value>(option: SocketOption<Value>, value: Value): void {
    this.#using(option, () => this.#options.set(this.#live, option, value));
  }

  override [FINISH](readable: Readable, events: ClientEvents): void {
    // If one poll brings data and a hang-up, libuv reports an end, even if more data or a reset follows.
    const error = readable.readableEnded ? (this.#readRest() ?? this.hiddenReset()) : undefined;
    const rest = this.#rest.splice(0);
    if (!readable.readableEnded) takeBuffered(readable, events);
    for (const chunk of rest) events.data(chunk);
    if (error !== undefined) events.end(error);
    super[FINISH](readable, events);
  }

  /** Saves the unread input, which would be lost when Node closes the descriptor after a failed write. */
  protected beforeFailure(): void {
    if (this.#events !== undefined) this.#readRest();
  }

  /**
   * The reset that Node has reported as a clean end, if any. It is for sockets whose descriptor is unknown.
   */
  protected hiddenReset(): unknown {
    return undefined;
  }

  /**
   * Reads what the kernel still holds into `#rest`, and returns the error that follows it, if any. The peer
   * has gone, so this is at most one receive buffer.
   */
  #readRest(): unknown {
    const { fd } = this;
    try {
      for (let length = 1; fd !== undefined && length > 0; ) {
        const chunk = Buffer.allocUnsafe(REST_BYTES);
        length = readSync(fd, chunk);
        if (length > 0) this.#rest.push(chunk.subarray(0, length));
      }
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') return error;
    }
    return undefined;
  }

  get #live(): Socket | undefined {
    return this.socket.destroyed ? undefined : this.socket;
  }

  /** Runs `use`. If the option is `SO_LINGER`, the linger time is put back on the socket meanwhile. */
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
}
