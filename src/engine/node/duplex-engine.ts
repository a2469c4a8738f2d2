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

/** A byte stream engine over Node streams: a `Duplex` given twice, or one stream for each direction. */
export class DuplexEngine implements ClientEngine {
  #events: ClientEvents | undefined = undefined;
  #readable: Readable | undefined = undefined;
  #writable: Writable | undefined = undefined;
  #paused = false;

  constructor(readable?: Readable, writable?: Writable) {
    this.use(readable, writable);
  }

  get resetsOnClose(): boolean {
    return this.#writable instanceof nodeNet().Socket;
  }

  start(events: ClientEvents): void {
    this.#events = events;
    this.#listen();
  }

  write(data: Uint8Array): boolean | Promise<unknown> {
    return this.#writePieces(data);
  }

  /** Does not go through `write`: a subclass that changes one must change both. */
  writeMany(list: readonly Uint8Array[], start: number): number | Promise<number> {
    const chunks = itemsWithin(list, start, PIECE_BYTES);
    if (chunks.length === 0) return this.#writePieces(list[start] as Uint8Array).then(() => 1);
    return this.#writeThen('write', (writable, done) => {
      writable.cork();
      for (let index = 0; index < chunks.length; index++)
        writable.write(
          keepable(writable, chunks[index] as Uint8Array),
          index === chunks.length - 1 ? done : undefined,
        );
      writable.uncork();
    }).then(() => chunks.length);
  }

  shutdownWrite(): Promise<void> {
    if (this.#writable?.writableFinished) return Promise.resolve();
    return this.#writeThen('shutdown', (writable, done) => writable.end(done));
  }

  pause(): void {
    this.#paused = true;
    this.#readable?.pause();
  }

  resume(): void {
    this.#paused = false;
    this.#readable?.resume();
  }

  close(timeoutMs: number): void | Promise<void> {
    const writable = this.#writable;
    if (writable === undefined || writable.writableFinished || writable.destroyed) return this.terminate();
    // A stream in between, such as TLS or gzip, says goodbye only when it is ended.
    return flush(this, timeoutMs).finally(() => this.terminate());
  }

  terminate(): void {
    this.#readable?.destroy();
    this.#writable?.destroy();
  }

  /** For an engine that gets its streams later, as one that connects does. */
  protected use(readable: Readable | undefined, writable: Writable | undefined): void {
    this.#readable = readable;
    this.#writable = writable;
    // Whether the process stays alive, and what follows the peer's end, are now the handle's to decide.
    for (const stream of [readable, writable]) if (stream instanceof nodeNet().Socket) stream.unref();
    if (readable instanceof nodeStream().Duplex) readable.allowHalfOpen = true;
    while (writable?.writableCorked) writable.uncork();
    // Until `start` there is nobody to tell, and the stream keeps its error.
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
      // Others resume a stream too, as Node does a tick after the removal above.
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
    // A stream without `autoDestroy` or `emitClose` says no more than this.
    readable.on('error', finish);
    this.#flow(readable, events);
  }

  #writePieces(data: Uint8Array): Promise<void> {
    if (data.length <= PIECE_BYTES)
      return this.#writeThen('write', (writable, done) => writable.write(keepable(writable, data), done));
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
function keepable(writable: Writable, data: Uint8Array): Uint8Array {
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
    // A stream of objects: thrown from a listener, this would end the process.
    events.end(error);
    readable.destroy();
    return;
  }
  events.data(bytes);
}

function ignore(): void {}
