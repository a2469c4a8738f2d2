import type { Readable, Writable } from 'node:stream';
import { toBytes } from '../../common/arguments.js';
import { nodeNet, nodeStream } from '../../common/builtins.js';
import { itemsWithin } from '../bytes.js';
import { endWithin } from '../end-within.js';
import type { ClientEngine, ClientEvents } from '../engine.js';
import { failure } from '../socket-error.js';
import { stopDecoding } from './foreign-socket.js';

/** A stream may copy or encrypt a write whole, and fails at 2 GiB, so it gets large ones in pieces. */
export const PIECE_BYTES = 4 * 1024 * 1024;

/** The key of a method that our own engines override. A name could clash with one in a user's subclass. */
export const FINISH = Symbol('finish');

/** Undoes `use` for a socket that no engine has read, so that its errors are heard again. */
export function stopIgnoringErrors(stream: Readable): void {
  stream.off('error', ignore);
}

/** Ends the stream and waits for what it holds. */
export function flush(engine: DuplexEngine, timeoutMs: number): Promise<void> {
  return endWithin(timeoutMs, () => engine.shutdownWrite());
}

/**
 * A complete stream engine over Node streams. Pass one stream for each direction, or a `Duplex` twice. A
 * subclass that connects later starts without streams, and passes them to `use`.
 */
export class DuplexEngine implements ClientEngine {
  #events: ClientEvents | undefined = undefined;
  #readable: Readable | undefined = undefined;
  #writable: Writable | undefined = undefined;
  #paused = false;

  /** Takes over the streams. Their existing `'data'` and `'readable'` listeners are removed at `start`. */
  constructor(readable?: Readable, writable?: Writable) {
    this.use(readable, writable);
  }

  /**
   * Whether the writable stream is a `net.Socket`, which resets the connection if closed with unread input.
   */
  get resetsOnClose(): boolean {
    return this.#writable instanceof nodeNet().Socket;
  }

  /** Starts reporting what the readable stream delivers. */
  start(events: ClientEvents): void {
    this.#events = events;
    this.#listen();
  }

  /** Writes to the writable stream, and resolves when that has taken the data. */
  write(data: Uint8Array): boolean | Promise<unknown> {
    return this.#writePieces(data);
  }

  /**
   * Writes several chunks at once. It does not call `write`, so override both to count or change what is
   * sent.
   */
  writeMany(list: readonly Uint8Array[], start: number): number | Promise<number> {
    const chunks = itemsWithin(list, start, PIECE_BYTES);
    if (chunks.length === 0) return this.#writePieces(list[start] as Uint8Array).then(() => 1);
    return this.#writeThen('write', (writable, done) => {
      writable.cork();
      for (let index = 0; index < chunks.length; index++)
        writable.write(
          copyUnlessSocket(writable, chunks[index] as Uint8Array),
          index === chunks.length - 1 ? done : undefined,
        );
      writable.uncork();
    }).then(() => chunks.length);
  }

  /** Ends the writable stream. */
  shutdownWrite(): Promise<void> {
    if (this.#writable?.writableFinished) return Promise.resolve();
    return this.#writeThen('shutdown', (writable, done) => writable.end(done));
  }

  /** Pauses the readable stream. */
  pause(): void {
    this.#paused = true;
    this.#readable?.pause();
  }

  /** Resumes the readable stream. */
  resume(): void {
    this.#paused = false;
    this.#readable?.resume();
  }

  /** Ends the writable stream, waits up to `timeoutMs` for it to finish, and then calls `terminate`. */
  close(timeoutMs: number): void | Promise<void> {
    const writable = this.#writable;
    if (writable === undefined || writable.writableFinished || writable.destroyed) return this.terminate();
    // A layered stream, such as TLS or gzip, writes its trailer only when it is ended.
    return flush(this, timeoutMs).finally(() => this.terminate());
  }

  /** Destroys both streams. `close` ends here too, so override this method to free other resources. */
  terminate(): void {
    this.#readable?.destroy();
    this.#writable?.destroy();
  }

  /**
   * Takes over the streams, in a subclass that gets them after its construction, for example by connecting.
   */
  protected use(readable: Readable | undefined, writable: Writable | undefined): void {
    this.#readable = readable;
    this.#writable = writable;
    // Whether the process stays alive, and what follows the peer's end, are now the handle's to decide.
    for (const stream of [readable, writable]) if (stream instanceof nodeNet().Socket) stream.unref();
    if (readable instanceof nodeStream().Duplex) readable.allowHalfOpen = true;
    while (writable?.writableCorked) writable.uncork();
    // Keep an error before `start` from ending the process. The stream remembers it in `errored`.
    readable?.on('error', ignore);
    if (writable !== (readable as unknown)) writable?.on('error', ignore);
    if (this.#events !== undefined) this.#listen();
  }

  #flow(readable: Readable, events: ClientEvents): void {
    // Earlier readers would keep the stream from flowing, or share buffers that are now the caller's.
    readable.removeAllListeners('readable').removeAllListeners('data');
    if (readable instanceof nodeNet().Socket) stopDecoding(readable);
    readable.on('data', (chunk: unknown) => {
      deliver(readable, chunk, events);
      // Other code can resume the stream, as Node does one tick after the listeners above are removed.
      if (this.#paused) readable.pause();
    });
    readable.resume();
  }

  /** @internal The readable side is over, with or without an error. */
  [FINISH](readable: Readable, events: ClientEvents): void {
    if (readable.readableEnded) {
      events.end();
      return;
    }
    takeBuffered(readable, events);
    events.end(readable.errored ?? failure('ECONNRESET', 'read', {}, 'the stream closed before its end'));
  }

  #listen(): void {
    const readable = this.#readable;
    const events = this.#events;
    if (readable === undefined || events === undefined) return;
    const finish = (): void => this[FINISH](readable, events);
    if (readable.destroyed || readable.readableEnded || readable.errored) {
      finish();
      return;
    }
    readable.on('end', finish).on('close', finish);
    // A stream without `autoDestroy` or `emitClose` emits no 'close' after an error.
    readable.on('error', finish);
    this.#flow(readable, events);
  }

  #writePieces(data: Uint8Array): Promise<void> {
    if (data.length <= PIECE_BYTES)
      return this.#writeThen('write', (writable, done) =>
        writable.write(copyUnlessSocket(writable, data), done),
      );
    return this.#writePieces(data.subarray(0, PIECE_BYTES)).then(() =>
      this.#writePieces(data.subarray(PIECE_BYTES)),
    );
  }

  #writeThen(
    call: string,
    run: (writable: Writable, done: (error?: Error | null) => void) => void,
  ): Promise<void> {
    const writable = this.#writable;
    return new Promise((resolve, reject) => {
      if (writable === undefined) throw failure('ENOTCONN', call);
      const broken = (): Error => writable.errored ?? failure('EPIPE', call);
      if (writable.destroyed) throw broken();
      const done = (error?: Error | null): void => {
        writable.off('close', onClose);
        // Node reports success for a write that the end of the socket cut short.
        if (error || (writable.destroyed && !writable.writableFinished))
          reject(writable.errored ?? error ?? broken());
        else resolve();
      };
      const onClose = (): void => done();
      writable.on('close', onClose);
      run(writable, done);
    });
  }
}

/** Our caller may reuse `data` after the write, but a stream such as `PassThrough` holds on to it. */
function copyUnlessSocket(writable: Writable, data: Uint8Array): Uint8Array {
  return writable instanceof nodeNet().Socket ? data : Buffer.from(data);
}

/** A destroyed stream no longer emits what it had buffered, but still hands it over. */
export function takeBuffered(readable: Readable, events: ClientEvents): void {
  readable.removeAllListeners('data');
  for (let chunk = readable.read(); chunk !== null; chunk = readable.read()) deliver(readable, chunk, events);
}

function deliver(readable: Readable, chunk: unknown, events: ClientEvents): void {
  let bytes: Uint8Array;
  try {
    bytes =
      typeof chunk === 'string'
        ? Buffer.from(chunk, readable.readableEncoding ?? 'utf8')
        : toBytes('chunk', chunk);
  } catch (error) {
    // The stream is in object mode. Throwing from its listener would end the process.
    events.end(error);
    readable.destroy();
    return;
  }
  events.data(bytes);
}

function ignore(): void {}
