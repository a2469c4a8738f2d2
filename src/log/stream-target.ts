import type { Writable } from 'node:stream';
import { wrongType } from '../common/arguments.js';
import { backlogLimit, type TargetOptions } from './backlog.js';
import type { LogMessage } from './message.js';
import { Target } from './target.js';

const ignore = (): void => {};

/** Writes lines to a Node stream, which it never ends. */
export class StreamTarget extends Target {
  readonly #stream: NodeJS.WritableStream;
  readonly #limit: number;
  #queuedBytes = 0;

  constructor(stream: NodeJS.WritableStream, options: TargetOptions = {}) {
    super();
    if (typeof stream?.write !== 'function') throw wrongType('stream', 'a writable stream', stream);
    this.#stream = stream;
    this.#limit = backlogLimit(options);
    // An `error` event without a listener would end the process. One can come after disposal, so the listener
    // is never removed.
    stream.off('error', ignore).on('error', ignore);
  }

  protected write(message: LogMessage): void {
    // The stream's own count of waiting bytes is preferred. Ours lags, because write callbacks come a tick
    // late even from a stream that keeps up. In object mode the stream counts objects, so ours is used.
    const { writable, writableLength, writableObjectMode }: Partial<Writable> = this.#stream as object;
    const waiting =
      writableObjectMode && writableLength ? this.#queuedBytes : (writableLength ?? this.#queuedBytes);
    if (writable === false || waiting >= this.#limit) {
      this.noteDropped();
      return;
    }
    const text = this.formatText(message);
    const size = Buffer.byteLength(text);
    this.#stream.write(text, (error) => {
      this.#queuedBytes -= size;
      if (error) this.noteDropped(error);
    });
    this.#queuedBytes += size;
  }
}
