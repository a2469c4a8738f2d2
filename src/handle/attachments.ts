import { Fifo } from '../common/fifo.js';
import type { Attachment } from '../engine/engine.js';

/**
 * The attachments, such as passed descriptors, of the messages that are still queued. Each is stored with the
 * position at which its message ends. Positions count the bytes of a stream, or datagrams, since the socket
 * opened.
 */
export class Attachments {
  readonly #entries = new Fifo<{ readonly end: number; readonly attachment: Attachment }>();
  readonly #limit: number;

  /** Beyond `limit` attachments, the oldest is discarded. */
  constructor(limit: number) {
    this.#limit = limit;
  }

  get length(): number {
    return this.#entries.length;
  }

  /** Where the first message that has an attachment ends. */
  get firstEnd(): number {
    return this.#entries.peek()?.end ?? Number.POSITIVE_INFINITY;
  }

  add(attachment: Attachment, end: number): void {
    this.#entries.push({ end, attachment });
    if (this.length > this.#limit) this.#entries.shift()?.attachment.discard();
  }

  /** Removes and returns the first attachment, if its message ends at or before `position`. */
  takeBefore(position: number): Attachment | undefined {
    return this.firstEnd <= position ? this.#entries.shift()?.attachment : undefined;
  }

  discardBefore(position: number): void {
    while (this.length > 0 && this.firstEnd <= position) this.takeBefore(position)?.discard();
  }
}
