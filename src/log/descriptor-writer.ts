import { writeSync } from 'node:fs';
import { setTimeout } from '../common/timers.js';
import { atExit, cancelAtExit, drainBlocking, MAX_STALL_MS, watchExit } from './backlog.js';

const RETRY_MS = 10;

/**
 * Writes to a descriptor synchronously. What a full pipe refuses is queued, retried, and waited for at exit.
 */
export class DescriptorWriter {
  readonly #fd: number;
  readonly #limit: number;
  readonly #onDrop: (error?: unknown) => void;
  #queue: Buffer[] = [];
  #queuedBytes = 0;
  #timer: NodeJS.Timeout | undefined = undefined;
  /** Whether the last write stopped within a message. */
  #midLine = false;
  #exitWaitLeftMs = MAX_STALL_MS;
  #onEmpty: (() => void) | undefined = undefined;

  constructor(fd: number, limit: number, onDrop: (error?: unknown) => void) {
    this.#fd = fd;
    this.#limit = limit;
    this.#onDrop = onDrop;
    watchExit();
  }

  /** Takes whole lines. Throws if the descriptor fails. */
  write(lines: string): void {
    if (this.#queue.length > 0 && !this.#drain()) {
      if (this.#queuedBytes >= this.#limit) this.#onDrop();
      else this.#enqueue(Buffer.from(lines));
      return;
    }
    // A full disk can leave half a line behind. The next message must start on a line of its own.
    const text = this.#midLine ? `\n${lines}` : lines;
    const written = this.#attempt(text);
    if (written === Buffer.byteLength(text)) {
      this.#midLine = false;
    } else {
      this.#midLine ||= written > 0;
      this.#enqueue(Buffer.from(text).subarray(written));
    }
  }

  /** Calls `close` once nothing waits. What still waits after two seconds is dropped. */
  end(close: () => void): void {
    if (this.#drain()) {
      close();
      return;
    }
    this.#onEmpty = close;
    setTimeout(() => this.#abandon(), MAX_STALL_MS).unref();
  }

  #attempt(data: string | Buffer): number {
    try {
      return typeof data === 'string' ? writeSync(this.#fd, data) : writeSync(this.#fd, data);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return 0;
      throw error;
    }
  }

  #enqueue(bytes: Buffer): void {
    this.#queue.push(bytes);
    this.#queuedBytes += bytes.length;
    this.#retryLater();
    atExit(this.#finish);
  }

  #retryLater(): void {
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      if (!this.#drain()) this.#retryLater();
    }, RETRY_MS).unref();
  }

  /** Writes as much of the queue as possible, and returns whether it is now empty. */
  #drain(): boolean {
    try {
      for (let bytes = this.#queue[0]; bytes !== undefined; bytes = this.#queue[0]) {
        const written = this.#attempt(bytes);
        this.#queuedBytes -= written;
        if (written > 0) this.#midLine = written < bytes.length;
        if (written < bytes.length) {
          this.#queue[0] = bytes.subarray(written);
          return false;
        }
        this.#queue.shift();
      }
      this.#abandon();
    } catch (error) {
      this.#abandon(error);
    }
    return true;
  }

  /**
   * Counts whatever is still queued as dropped, and resets the queue. It also runs after a complete drain.
   */
  #abandon(error?: unknown): void {
    for (const _ of this.#queue) this.#onDrop(error);
    this.#queue = [];
    this.#queuedBytes = 0;
    cancelAtExit(this.#finish);
    this.#onEmpty?.();
    this.#onEmpty = undefined;
  }

  readonly #finish = (): void => {
    this.#exitWaitLeftMs = drainBlocking(() => this.#drain(), this.#exitWaitLeftMs);
  };
}
