import { Fifo } from '../../common/fifo.js';
import { markShared } from '../bytes.js';
import type { Attachment } from '../engine.js';
import { PROGRESS, WATCH_FAILURE } from '../engine.js';
import { failure } from '../socket-error.js';
import { MemoryEngine } from './memory-engine.js';
import { checkSize } from './settings.js';

/**
 * A dummy attachment for every chunk. A handle does not read ahead past an attachment, so chunk sizes and
 * buffer limits are exact.
 */
const NO_READ_AHEAD: Attachment = { discard() {} };

interface PartialWrite {
  readonly rest: Uint8Array;
  resolve(): void;
  reject(error: unknown): void;
}

/** One end of a memory stream. */
export class MemoryStreamEngine extends MemoryEngine {
  #inbox = new Fifo<Buffer>();
  /** How much of the inbox's first buffer has been delivered. */
  #offset = 0;
  #inboxBytes = 0;
  /** The size of the chunk that the handle has paused on. */
  #unreadBytes = 0;
  #paused = false;
  /** How the peer has ended, which is reported after the inbox. */
  #ending: { readonly error?: Error } | undefined = undefined;
  /** Once nothing is read any more, the code that the peer's writes fail with. */
  #refusal: string | undefined = undefined;
  #onFailure: ((error: Error) => void) | undefined = undefined;
  #writing: PartialWrite | undefined = undefined;

  write(data: Uint8Array): boolean | Promise<void> {
    const taken = this.#send(data);
    if (taken === data.length) return true;
    if (taken === 0) return false;
    return new Promise((resolve, reject) => {
      this.#writing = { rest: data.subarray(taken), resolve, reject };
    });
  }

  get [PROGRESS](): number | undefined {
    return this.#writing?.rest.length;
  }

  [WATCH_FAILURE](notify: (error: Error) => void): boolean {
    this.#onFailure = notify;
    if (this.#ending?.error !== undefined) notify(this.#ending.error);
    return false;
  }

  shutdownWrite(): void {
    this.other.#ending ??= {};
    this.other.schedule();
  }

  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    this.#unreadBytes = 0;
    this.schedule();
  }

  close(): void {
    this.shutdownWrite();
    this.#stopReading('EPIPE');
  }

  terminate(): void {
    this.#writing = undefined;
    const error = failure('ECONNRESET', 'read');
    this.other.#ending ??= { error };
    this.other.#onFailure?.(error);
    this.other.schedule();
    this.#stopReading('ECONNRESET');
  }

  protected advance(): void {
    try {
      if (this.#refusal === undefined) this.#deliver();
    } catch (error) {
      this.#stopReading('ECONNRESET');
      this.events.end(error);
    }
    this.other.#continueWriting();
  }

  #deliver(): void {
    for (;;) {
      const fault = this.readFault;
      if (fault?.left === 0) throw fault.error;
      const first = this.#inbox.peek();
      if (first === undefined) break;
      if (this.#paused) return;
      const { chunkSize } = this.settings;
      const most = typeof chunkSize === 'number' ? chunkSize : checkSize('chunkSize()', chunkSize());
      const chunk = first.subarray(this.#offset, this.#offset + Math.min(most, fault?.left ?? most));
      if (this.#offset === 0 && chunk.length < first.length) markShared(first.buffer);
      this.#offset += chunk.length;
      if (this.#offset === first.length) {
        this.#inbox.shift();
        this.#offset = 0;
      }
      this.#inboxBytes -= chunk.length;
      if (fault !== undefined) fault.left -= chunk.length;
      this.events.data(chunk, undefined, NO_READ_AHEAD);
      if (this.#paused) this.#unreadBytes = chunk.length;
    }
    if (this.#ending !== undefined) this.events.end(this.#ending.error);
  }

  /** Copies as much as the peer has room for, and gives the count. */
  #send(data: Uint8Array): number {
    const { other, writeFault: fault } = this;
    if (fault?.left === 0) throw fault.error;
    if (other.#refusal !== undefined) throw failure(other.#refusal, 'write');
    const room = other.settings.bufferBytes - other.#inboxBytes - other.#unreadBytes;
    const count = Math.min(data.length, room, fault?.left ?? room);
    if (count <= 0) return 0;
    other.#inbox.push(Buffer.from(data.subarray(0, count)));
    other.#inboxBytes += count;
    if (fault !== undefined) fault.left -= count;
    other.schedule();
    return count;
  }

  #continueWriting(): void {
    const writing = this.#writing;
    this.#writing = undefined;
    if (writing === undefined) {
      this.events.drain();
      return;
    }
    try {
      const rest = writing.rest.subarray(this.#send(writing.rest));
      if (rest.length === 0) writing.resolve();
      else this.#writing = { ...writing, rest };
    } catch (error) {
      writing.reject(error);
    }
  }

  #stopReading(refusal: string): void {
    this.#refusal ??= refusal;
    this.#inbox = new Fifo();
    this.schedule();
  }
}
