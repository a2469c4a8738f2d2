import type { ByteSink } from '../halves.js';

/** Up to this much counts as written at once, as it would in a kernel's buffer, and so survives `destroy()`. */
const WRITE_BEHIND_BYTES = 64 * 1024;
/** A long write goes out in pieces, each of which counts as traffic. */
const PIECE_BYTES = 64 * 1024;
const MAX_PIECES = 256;

export type Done = (error?: Error | null) => void;

interface WriterEvents {
  noteTraffic(): void;
  destroy(error: Error): void;
}

/** Passes a stream's writes to a handle, and calls back when a `net.Socket` would. */
export class SocketWriter {
  /** How many bytes the handle has yet to finish with. */
  unfinishedBytes = 0;
  readonly #sink: ByteSink;
  readonly #events: WriterEvents;

  constructor(sink: ByteSink, events: WriterEvents) {
    this.#sink = sink;
    this.#events = events;
  }

  write(chunks: readonly Buffer[], length: number, done: Done): void {
    this.#events.noteTraffic();
    if (this.unfinishedBytes + length <= WRITE_BEHIND_BYTES) {
      // A copy, since the caller may reuse its buffers after the callback.
      this.#send(Buffer.concat(chunks, length)).catch((error: Error) => this.#events.destroy(error));
      done();
      return;
    }
    const whole = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks, length);
    const size = Math.max(PIECE_BYTES, Math.ceil(length / MAX_PIECES));
    const pieces: Promise<void>[] = [];
    for (let start = 0; start < length; start += size)
      pieces.push(this.#send(whole.subarray(start, start + size)));
    // Outside the promise, so that a listener that throws is not taken for a failed write.
    Promise.all(pieces).then(
      () => process.nextTick(done),
      (error) => process.nextTick(done, error),
    );
  }

  async #send(bytes: Buffer): Promise<void> {
    const { length } = bytes;
    this.unfinishedBytes += length;
    try {
      await this.#sink.write(bytes);
      this.#events.noteTraffic();
    } finally {
      this.unfinishedBytes -= length;
    }
  }
}
