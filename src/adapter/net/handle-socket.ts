import type { SocketReadyState } from 'node:net';
import { lazily } from '../../common/builtins.js';
import { clearTimeout, nextTurn, setTimeout } from '../../common/timers.js';
import { isWrappedByNode } from '../../engine/node/private-handle.js';
import { closedError, codeOf, failure } from '../../engine/socket-error.js';
import { type SocketStream, socketStreamClass } from '../socket-stream.js';
import type { TwoWayStream } from '../tls/handle-transport.js';
import { addTLSMembers, tlsEngineBehind } from '../tls/tls-members.js';
import type { SocketSettings } from './hand-over.js';
import { type Done, SocketWriter } from './socket-writer.js';

/** After `destroy()`, how long writes may take before the connection is reset. */
const LAST_WRITES_MS = 1000;

const ignore = (): void => {};

export interface HandleSocket extends SocketStream {
  /** Starts on a handle that is already connected, and emits no events. */
  start(handle: TwoWayStream): void;
  /** Starts on the handle that a promise gave, and emits `'connect'`. */
  finishConnecting(handle: TwoWayStream): void;
}

/**
 * A stream over a handle, with the habits of a `net.Socket`. It does not extend that class, since Node's TLS
 * would wait for ever for such a socket to get a descriptor.
 */
export const handleSocketClass = lazily(
  (): (new (settings: SocketSettings) => HandleSocket) =>
    class HandleSocket extends socketStreamClass() {
      connecting = true;
      bytesRead = 0;
      #handle: TwoWayStream | undefined = undefined;
      #writer: SocketWriter | undefined = undefined;
      /** The last call of each kind that came while connecting. */
      readonly #deferred = new Map<string, () => void>();
      #bytesTaken = 0;
      /** The write that has not called back yet. */
      #writing: { readonly length: number; readonly done: Done } | undefined = undefined;
      #peerEnded = false;
      /** Set over TLS, unless the program has passed `requireCloseNotify: true`. */
      #acceptsBareEnd = false;

      constructor({ allowHalfOpen, paused, highWaterMark }: SocketSettings) {
        super(undefined, { allowHalfOpen, emitClose: false, ...(highWaterMark && { highWaterMark }) });
        if (paused) this.pause();
      }

      get pending(): boolean {
        return this.connecting || this.destroyed;
      }

      get readyState(): SocketReadyState {
        if (this.connecting) return 'opening';
        if (this.readable) return this.writable ? 'open' : 'readOnly';
        return this.writable ? 'writeOnly' : 'closed';
      }

      get bytesWritten(): number {
        return this.#bytesTaken + this.writableLength - (this.#writing?.length ?? 0);
      }

      get bufferSize(): number | undefined {
        return this.destroyed ? undefined : this.writableLength;
      }

      start(handle: TwoWayStream): void {
        this.#use(handle);
        if (!this.isPaused()) this.read(0);
      }

      finishConnecting(handle: TwoWayStream): void {
        if (this.destroyed) return void handle.release().catch(ignore);
        this.#use(handle);
        this.noteTraffic();
        this.emit('connect');
        this.emit('ready');
        if (this.encrypted && !this.destroyed) this.emit('secureConnect');
        if (!this.isPaused()) this.read(0);
      }

      override setNoDelay(on?: boolean): this {
        return this.#whenOpen('nodelay', () => super.setNoDelay(on));
      }

      override setKeepAlive(on?: boolean, delayMilliseconds?: number): this {
        return this.#whenOpen('keepalive', () => super.setKeepAlive(on, delayMilliseconds));
      }

      override ref(): this {
        return this.#whenOpen('ref', () => super.ref());
      }

      override unref(): this {
        return this.#whenOpen('ref', () => super.unref());
      }

      override destroySoon(): void {
        if (this.writable) this.end();
        if (this.writableFinished) this.destroy();
        else this.once('finish', () => this.destroy());
      }

      resetAndDestroy(): this {
        if (this.connecting) return this.once('connect', () => this.resetAndDestroy());
        if (!this.destroyed) this.#handle?.terminate();
        return this.destroy();
      }

      override write(chunk: unknown, encoding?: BufferEncoding | Done, done?: Done): boolean {
        if (this.allowHalfOpen || !this.readableEnded || !this.writableEnded)
          return super.write(chunk, encoding as BufferEncoding, done);
        const error = failure('EPIPE', 'write', {}, 'the peer has ended this socket');
        const callback = typeof encoding === 'function' ? encoding : done;
        if (callback !== undefined) process.nextTick(callback, error);
        this.destroy(error);
        return false;
      }

      override _read(): void {
        this.#whenOpen('read', () =>
          // Outside the promise, so that a listener that throws is an uncaught exception, as with Node.
          this.#handle?.read().then(
            (chunk) => process.nextTick(() => this.#receive(chunk)),
            (error: Error) => process.nextTick(() => this.#readFailed(error)),
          ),
        );
      }

      override _write(chunk: Buffer, _: BufferEncoding, done: Done): void {
        this.#send([chunk], done);
      }

      override _writev(entries: { chunk: Buffer }[], done: Done): void {
        this.#send(
          entries.map(({ chunk }) => chunk),
          done,
        );
      }

      override _final(done: Done): void {
        const failed = (error: Error): void =>
          done(this.#peerEnded || codeOf(error) === 'ENOTCONN' ? null : error);
        this.#whenOpen('end', () =>
          this.#handle?.shutdownWrite().then(
            () => process.nextTick(done),
            (error) => process.nextTick(failed, error),
          ),
        );
      }

      override _destroy(error: Error | null, done: Done): void {
        const { connecting } = this;
        this.connecting = false;
        this.#deferred.clear();
        this.#release();
        done(error);
        nextTurn(() => {
          this.#finishWrite(connecting ? closedBeforeConnection() : failure('ECANCELED', 'write'));
          this.emit('close', Boolean(error));
        });
      }

      #use(handle: TwoWayStream): void {
        this.#handle = handle;
        this.#writer = new SocketWriter(handle, this);
        this.useHandle(handle);
        addTLSMembers(this, handle, false);
        this.#acceptsBareEnd = tlsEngineBehind(handle)?.wasAskedForCloseNotify === false;
        this.connecting = false;
        for (const call of this.#deferred.values()) call();
        this.#deferred.clear();
      }

      #whenOpen(kind: string, call: () => void): this {
        if (this.connecting) this.#deferred.set(kind, call);
        else if (!this.destroyed) call();
        return this;
      }

      #receive(chunk: Buffer | null): void {
        if (this.destroyed) return;
        this.noteTraffic();
        this.bytesRead += chunk?.length ?? 0;
        this.#peerEnded = chunk === null;
        // A `TLSSocket` that wraps this stream may still have its `close_notify` to send, and ends our side
        // itself.
        if (chunk === null && isWrappedByNode(this)) this.allowHalfOpen = true;
        this.push(chunk);
        // This read makes the stream emit `'end'` even if nothing consumes it.
        if (chunk === null) this.read(0);
      }

      #readFailed(error: Error): void {
        // Another share has closed the socket.
        if (codeOf(error) === 'ERR_SOCKET_CLOSED') this.destroy();
        // Libraries expect a `TLSSocket`, which takes an end without `close_notify` for a clean one.
        else if (this.#acceptsBareEnd && codeOf(error) === 'ERR_UNEXPECTED_EOF') this.#receive(null);
        else this.destroy(error);
      }

      #send(chunks: Buffer[], done: Done): void {
        const length = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
        this.#bytesTaken += length;
        this.#writing = { length, done };
        this.#whenOpen('write', () =>
          this.#writer?.write(chunks, length, (error) => this.#finishWrite(error)),
        );
      }

      #finishWrite(error: Error | null | undefined): void {
        const write = this.#writing;
        this.#writing = undefined;
        write?.done(error);
      }

      #release(): void {
        const handle = this.#handle;
        if (handle === undefined) return;
        const limit = this.#writer?.unfinishedBytes
          ? setTimeout(() => this.#writer?.unfinishedBytes && handle.terminate(), LAST_WRITES_MS).unref()
          : undefined;
        // As with Node, nobody hears of a failure after `destroy()`.
        void handle
          .release()
          .catch(ignore)
          .then(() => clearTimeout(limit));
      }
    },
);

function closedBeforeConnection(): Error {
  return Object.assign(closedError('write'), { code: 'ERR_SOCKET_CLOSED_BEFORE_CONNECTION' });
}
