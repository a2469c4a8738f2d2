import type { SocketAddress } from '../address/index.js';
import type { Attachment, ClientEngine } from '../engine/engine.js';
import { CATCH_UP } from '../engine/engine.js';
import { Attachments } from './attachments.js';
import { withStackRendered } from './forgotten.js';
import { Input } from './input.js';
import type { Bytes } from './members.js';

/** What a facet's `readMessage` returns: a chunk of a stream or a datagram, and what came with it. */
export interface Message {
  /** The bytes that were read. */
  readonly data: Bytes;
  /** The sender, if the engine named one. */
  readonly from: SocketAddress | undefined;
  /** What the engine attached to the message. The reader must use it or discard it. */
  readonly attachment: Attachment | undefined;
}

/** The most reads in one `catchUp`: enough to fill the queue, and to see an end that follows the data. */
const CATCH_UP_READS = 4;

/**
 * The reading side of a stream or datagram socket. Its read methods never wait: they return `undefined` if
 * there is not enough input yet, and `null` at a clean end.
 */
export abstract class ClientInput extends Input<ClientEngine> {
  ended = false;
  bytesRead = 0;
  /** Whether anything was thrown away since `discard()`. */
  discarded = false;
  protected discarding = false;
  /** How many bytes of a stream, or how many datagrams, have been queued so far. */
  protected received = 0;
  #attachments: Attachments | undefined = undefined;

  /** How many attachments of unread messages are kept. */
  protected abstract get maxAttachments(): number;
  /** How much of `received` is unread. */
  protected abstract get queued(): number;
  /** Whether enough has been read ahead. */
  protected abstract get enough(): boolean;
  /** How much a message of `size` bytes adds to `received`: its size on a stream, and 1 for a datagram. */
  protected abstract unitsOf(size: number): number;
  /**
   * Reads for `readMessage`. A stream returns at most `untilAttachment` bytes, so that the read stops at the
   * end of the next message that has an attachment.
   */
  protected abstract readPart(
    limit: number,
    untilAttachment: number,
  ): Omit<Message, 'attachment'> | null | undefined;
  abstract get queuedBytes(): number;
  /** Whether a `read` would finish at once. */
  abstract get ready(): boolean;
  /** How many bytes a `read` would give at once. */
  abstract get available(): number;
  abstract read(limit: number): Buffer | null | undefined;
  /** A copy of what `read` would give. */
  abstract peek(limit: number): Buffer | null | undefined;
  abstract readInto(target: Uint8Array): number | null | undefined;
  abstract push(bytes: Buffer, from: SocketAddress | undefined): void;
  /** Like `push`, for the first `length` bytes of a buffer that the engine will reuse. */
  abstract pushCopy(buffer: Buffer, length: number, from: SocketAddress | undefined): void;
  /** Empties the queue, and says whether it held anything. */
  protected abstract clear(): boolean;

  end(failure: Error | undefined): void {
    if (this.ended) return;
    this.ended = true;
    this.failure = failure && withStackRendered(failure);
    this.serve();
  }

  /** Like `ask`, for a call that cannot wait. It fetches at once whatever was being left in the kernel. */
  askNow(): this {
    const { held } = this;
    this.ask();
    if (held) this.catchUp();
    return this;
  }

  /** Fetches what the kernel holds, until the queue is full. Returns `false` if the engine cannot do that. */
  catchUp(): boolean {
    for (let round = 0, before = -1; round < CATCH_UP_READS && before !== this.received; round++) {
      before = this.received;
      if (this.ended || this.full) break;
      if (!this.engine[CATCH_UP]?.()) return false;
    }
    return true;
  }

  /** Throws away what is queued and all that arrives later. `keepReading` also resumes a paused engine. */
  discard(keepReading: boolean): void {
    this.discarding = true;
    this.discarded = this.clear();
    this.#attachments?.discardBefore(this.received);
    if (keepReading) this.pauseOrResume();
  }

  /** Called just before the `push` of the message that `attachment` belongs to. */
  attach(attachment: Attachment, size: number): void {
    this.#attachments ??= new Attachments(this.maxAttachments);
    if (this.discarding || this.ended) attachment.discard();
    else this.#attachments.add(attachment, this.received + this.unitsOf(size));
  }

  readMessage(limit: number): Message | null | undefined {
    const attachments = this.#attachments;
    attachments?.discardBefore(this.received - this.queued);
    const part = this.readPart(
      limit,
      (attachments?.firstEnd ?? limit + this.received) - this.received + this.queued,
    );
    return part && { ...part, attachment: attachments?.takeBefore(this.received - this.queued) };
  }

  protected get full(): boolean {
    return this.enough || (this.#attachments !== undefined && this.#attachments.length > 0);
  }

  // Frees the attachments of messages that a plain read has consumed. An input that has attachments is paused
  // unless a read waits, so this method runs after every such read.
  protected override pauseOrResume(): void {
    this.#attachments?.discardBefore(this.received - this.queued);
    super.pauseOrResume();
  }

  get endedCleanly(): boolean {
    return this.ended && this.failure === undefined;
  }

  /** The result of a read that the queue cannot satisfy. */
  protected nothing(): null | undefined {
    return this.endedCleanly ? null : undefined;
  }
}
