import { readSync } from 'node:fs';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import type { ClientEvents } from '../engine.js';
import { codeOf } from '../socket-error.js';
import type { Connection, Endpoint } from './connection.js';
import { DuplexEngine, FINISH, flush } from './duplex-engine.js';
import { descriptorOf } from './private-handle.js';

function endpoint(address: string | undefined, port: number | undefined): Endpoint | undefined {
  return address === undefined || port === undefined ? undefined : { address, port };
}

export function resetSocket(socket: Socket): void {
  if (socket.destroyed) return;
  // libuv refuses a reset while a shutdown is on its way, and Node then leaks the descriptor.
  const shuttingDown = socket.writableEnded && socket.writableLength === 0 && !socket.writableFinished;
  if (shuttingDown) socket.once('finish', () => resetSocket(socket));
  else socket.resetAndDestroy();
}

/** A connection on the public API of `net.Socket`: one that a program made, or where Node hides its handle. */
export class PublicConnection extends DuplexEngine implements Connection {
  readonly #socket: Socket;
  // A socket forgets these when it is destroyed.
  readonly #local: Endpoint | undefined;
  readonly #peer: Endpoint | undefined;

  constructor(socket: Socket) {
    super(socket, socket);
    this.#socket = socket;
    this.#local = endpoint(socket.localAddress, socket.localPort);
    this.#peer = endpoint(socket.remoteAddress, socket.remotePort);
  }

  get fd(): number | undefined {
    return descriptorOf(this.#socket);
  }

  get destroyed(): boolean {
    return this.#socket.destroyed;
  }

  localEnd(): Endpoint | undefined {
    return this.#local;
  }

  peerEnd(): Endpoint | undefined {
    return this.#peer;
  }

  setNoDelay(on: boolean): void {
    this.#socket.setNoDelay(on);
  }

  setKeepAlive(on: boolean, delaySeconds: number): void {
    this.#socket.setKeepAlive(on, delaySeconds * 1000);
  }

  flushEarlier(timeoutMs: number): Promise<void> | undefined {
    return this.destroyed || this.#socket.writableLength === 0 ? undefined : flush(this, timeoutMs);
  }

  destroy(): void {
    this.#socket.destroy();
  }

  reset(): void {
    resetSocket(this.#socket);
  }

  override [FINISH](readable: Readable, events: ClientEvents): void {
    // After data and a hang-up in one poll, libuv reports an end without asking the kernel if it is one.
    try {
      const { fd } = this;
      if (readable.readableEnded && fd !== undefined) readRest(fd, events);
      else if (readable.readableEnded) this.#throwReset();
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') events.end(error);
    }
    super[FINISH](readable, events);
  }

  /** Without the descriptor only an empty write can ask: on TCP, while our side is open and idle. */
  #throwReset(): void {
    const socket = this.#socket;
    if (this.#local !== undefined && socket.writable && socket.writableLength === 0)
      socket.write(Buffer.alloc(0));
    if (codeOf(socket.errored) === 'ECONNRESET') throw socket.errored;
  }
}

function readRest(fd: number, events: ClientEvents): void {
  for (let length = 1; length > 0; ) {
    const rest = Buffer.allocUnsafe(1024);
    length = readSync(fd, rest);
    events.lend(rest, length);
  }
}
