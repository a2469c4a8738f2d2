import type { Attachment } from '../engine/engine.js';

/**
 * The most attachments that are kept. More pile up only while one long read waits, and that read would
 * discard them anyway.
 */
const MAX_QUEUED = 16;

/**
 * The attachments, such as passed descriptors, of the messages that are still queued. Each is stored with the
 * position at which its message ends. Positions count the bytes of a stream, or datagrams, since the socket
 * opened.
 */
export class Attachments {
  readonly #entries: { readonly end: number; readonly attachment: Attachment }[] = [];

  get length(): number {
    return this.#entries.length;
  }

  /** Where the first message that has an attachment ends. */
  get firstEnd(): number {
    return this.#entries[0]?.end ?? Number.POSITIVE_INFINITY;
  }

  add(attachment: Attachment, end: number): void {
    if (this.#entries.push({ end, attachment }) > MAX_QUEUED) this.#entries.shift()?.attachment.discard();
  }

  /** Removes and returns the first attachment, if its message ends at or before `position`. */
  takeBefore(position: number): Attachment | undefined {
    return this.firstEnd <= position ? this.#entries.shift()?.attachment : undefined;
  }

  discardBefore(position: number): void {
    while (this.length > 0 && this.firstEnd <= position) this.takeBefore(position)?.discard();
  }
}
