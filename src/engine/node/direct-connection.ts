import { readSync, writeSync, writevSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';
import { itemsWithin } from '../bytes.js';
import type { ClientEvents } from '../engine.js';
import { codeOf, failure } from '../socket-error.js';
import type { Connection, Endpoint } from './connection.js';
import { DuplexEngine } from './duplex-engine.js';
import { endOf, type StreamHandle, watchReadable, wrapping } from './private-handle.js';
import { resetSocket } from './public-connection.js';

const RECEIVE_BYTES = 256 * 1024;
/** After a read of this size more is likely to follow, and is read straight into a buffer to give away. */
const BULK_BYTES = 32 * 1024;
/** The allocator maps larger buffers afresh each time, and page faults cost more than further reads. */
const SPARE_BYTES = 120 * 1024;
/** `IOV_MAX`. */
const MAX_CHUNKS_A_WRITE = 1024;
/** Node takes a length of 32 bits. */
const MAX_BYTES_A_READ = 2 ** 30;
/**
 * `writeSync` goes on for as long as the peer keeps up, and drops an error that follows a short count.
 * Larger writes go through the `net.Socket`, which does neither.
 */
const MAX_BYTES_A_WRITE = 256 * 1024;

// Every socket of this thread reads into the same buffers, so an idle one holds none.
let shared: Buffer | undefined;
let spare: Buffer | undefined;

/** A socket that warns its connection before Node closes the descriptor, as it does when a write fails. */
export class WatchedSocket extends Socket {
  connection: DirectConnection | undefined = undefined;

  constructor(options?: SocketConstructorOpts) {
    super({ ...options, allowHalfOpen: true });
  }

  override _destroy(error: Error | null, done: (error?: Error | null) => void): void {
    this.connection?.beforeDestroy(error);
    super._destroy(error, done);
  }
}

/**
 * A connection that reads and writes its descriptor itself, when libuv says that it is readable.
 * It needs a `net.Socket`, and so makes one, only for a write that has to wait, and to half-close.
 */
export class DirectConnection implements Connection {
  fd: number | undefined;
  readonly #handle: StreamHandle;
  #socket: WatchedSocket | undefined = undefined;
  #writer: DuplexEngine | undefined = undefined;
  #events: ClientEvents | undefined = undefined;
  #ended = false;
  #paused = false;
  #watching = false;
  #bulk = false;
  /** Whether the last read filled its buffer, so that the kernel probably has more. */
  #filled = false;
  #resetHidden = false;
  #local: Endpoint | undefined = undefined;

  constructor(handle: StreamHandle, socket: WatchedSocket | undefined) {
    this.#handle = handle;
    this.fd = handle.fd;
    handle.unref();
    if (socket !== undefined) this.#own(socket.pause());
    watchReadable(handle, this);
  }

  get destroyed(): boolean {
    return this.fd === undefined;
  }

  start(events: ClientEvents): void {
    this.#events = events;
    this.resume();
  }

  /** Watching stops only if more arrives meanwhile, which spares a quick reader two system calls. */
  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    this.#watch(!this.#ended);
  }

  pull(): void {
    if (this.#filled) this.#read();
  }

  onReadable(): void {
    if (this.#paused) this.#watch(false);
    else this.#read();
  }

  #watch(on: boolean): void {
    if (this.fd === undefined || on === this.#watching) return;
    this.#watching = on;
    if (on) this.#handle.readStart();
    else this.#handle.readStop();
  }

  /** Reads once. Gives whether there may be more. */
  #read(): boolean {
    const { fd } = this;
    const events = this.#events;
    if (fd === undefined || events === undefined || this.#ended) return false;
    const target = events.target() ?? this.#buffer();
    let length: number;
    this.#filled = false;
    try {
      length = readSync(fd, target, 0, Math.min(target.length, MAX_BYTES_A_READ), null);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') this.#end(error);
      return false;
    }
    this.#bulk = length >= BULK_BYTES;
    this.#filled = this.#bulk && length === target.length;
    if (length === 0) {
      this.#end(undefined);
    } else if (target === spare && length * 2 >= target.length) {
      spare = undefined;
      events.data(target.subarray(0, length));
    } else {
      events.lend(target, length);
    }
    return length > 0;
  }

  write(data: Uint8Array): boolean | Promise<unknown> {
    let written = 0;
    try {
      if (this.fd !== undefined && data.length <= MAX_BYTES_A_WRITE)
        written = writeSync(this.fd, data, 0, data.length);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
    }
    return written === data.length || this.#writeRest([data.subarray(written)], written > 0);
  }

  writeMany(list: readonly Uint8Array[], start: number): number | Promise<number> {
    const chunks = itemsWithin(list, start, MAX_BYTES_A_WRITE, MAX_CHUNKS_A_WRITE);
    if (chunks.length === 0) return this.#waiting().writeMany(list, start);
    let written = 0;
    try {
      if (this.fd !== undefined) written = writevSync(this.fd, chunks);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
    }
    const begun = written > 0;
    for (const [index, chunk] of chunks.entries()) {
      if (written < chunk.length) {
        chunks[index] = chunk.subarray(written);
        return this.#writeRest(chunks.slice(index), begun).then(() => chunks.length);
      }
      written -= chunk.length;
    }
    return chunks.length;
  }

  shutdownWrite(): Promise<void> {
    return this.#waiting().shutdownWrite();
  }

  localEnd(): Endpoint | undefined {
    if (this.fd !== undefined) this.#local ??= endOf(this.#handle, 'getsockname');
    return this.#local;
  }

  peerEnd(): Endpoint | undefined {
    return this.fd === undefined ? undefined : endOf(this.#handle, 'getpeername');
  }

  setNoDelay(on: boolean): void {
    this.#handle.setNoDelay?.(on);
  }

  setKeepAlive(on: boolean, delaySeconds: number): void {
    // Through Node, since what the handle takes differs between its versions.
    this.#wrapped().setKeepAlive(on, delaySeconds * 1000);
  }

  destroy(): void {
    if (this.#socket !== undefined) this.#socket.destroy();
    else if (this.#forget()) this.#handle.close();
  }

  reset(): void {
    if (this.fd !== undefined) resetSocket(this.#wrapped());
  }

  beforeDestroy(error: Error | null): void {
    if (error !== null) {
      this.localEnd();
      while (this.#read());
      if (!this.#ended) this.#end(error);
    }
    this.#forget();
  }

  #writeRest(rest: readonly Uint8Array[], begun: boolean): Promise<number> {
    const sending = Promise.resolve(this.#waiting().writeMany(rest, 0));
    // Broken straight after a short count: the dropped error may have been the one report of a reset.
    if (begun && codeOf(this.#socket?.errored) === 'EPIPE') this.#resetHidden = true;
    return sending;
  }

  #buffer(): Buffer {
    if (this.#bulk) spare ??= Buffer.allocUnsafeSlow(SPARE_BYTES);
    else shared ??= Buffer.allocUnsafeSlow(RECEIVE_BYTES);
    return (this.#bulk ? spare : shared) as Buffer;
  }

  #end(error: unknown): void {
    this.#ended = true;
    this.#watch(false);
    // The kernel reports a reset once. If the waiting write got it, the read sees a clean end.
    const failed = this.#resetHidden ? failure('ECONNRESET', 'read') : (this.#socket?.errored ?? undefined);
    this.#events?.end(error ?? (codeOf(failed) === 'EPIPE' ? undefined : failed));
  }

  /** Gives whether the descriptor was still ours. */
  #forget(): boolean {
    const { fd } = this;
    this.fd = undefined;
    return fd !== undefined;
  }

  #waiting(): DuplexEngine {
    this.#writer ??= new DuplexEngine(undefined, this.#wrapped());
    return this.#writer;
  }

  #wrapped(): WatchedSocket {
    if (this.#socket !== undefined) return this.#socket;
    const socket = this.#own(new WatchedSocket(wrapping(this.#handle)));
    watchReadable(this.#handle, this);
    return socket;
  }

  #own(socket: WatchedSocket): WatchedSocket {
    socket.connection = this;
    this.#socket = socket.on('error', ignore);
    return socket;
  }
}

function ignore(): void {}
