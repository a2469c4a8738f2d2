import type { SocketAddress } from '../address/index.js';
import type { Attachment, ClientEngine } from '../engine/engine.js';
import { CATCH_UP } from '../engine/engine.js';
import { Attachments } from './attachments.js';
import { withoutReceivers } from './forgotten.js';
import { Input } from './input.js';
import type { Bytes } from './members.js';

/** A chunk or datagram with all that came with it. */
export interface Message {
  readonly data: Bytes;
  readonly from: SocketAddress | undefined;
  readonly attachment: Attachment | undefined;
}

/** Enough for the read-ahead and an end behind it. */
const CATCH_UP_READS = 4;

/** What streams and datagram sockets have in common on their reading side. */
export abstract class ClientInput extends Input<ClientEngine> {
  ended = false;
  bytesRead = 0;
  /** Whether anything was thrown away since `discard()`. */
  discarded = false;
  protected discarding = false;
  /** How many bytes of a stream, or how many datagrams, have been queued so far. */
  protected received = 0;
  #attachments: Attachments | undefined = undefined;

  /** How much of `received` is unread. */
  protected abstract get queued(): number;
  /** Whether enough has been read ahead. */
  protected abstract get enough(): boolean;
  /** How much a message of this size adds to `received`. */
  protected abstract weigh(size: number): number;
  /** Reads at most as far as `received` would be after `span` more. */
  protected abstract readPart(limit: number, span: number): Omit<Message, 'attachment'> | null | undefined;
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
  abstract pushCopy(buffer: Buffer, length: number, from: SocketAddress | undefined): void;
  /** Empties the queue, and says whether it held anything. */
  protected abstract clear(): boolean;

  end(failure: Error | undefined): void {
    if (this.ended) return;
    this.ended = true;
    this.failure = failure && withoutReceivers(failure);
    this.serve();
  }

  /** `ask`, for a call that cannot wait: it sees at once what the kernel has been holding. */
  askNow(): this {
    const { held } = this;
    this.ask();
    if (held) this.catchUp();
    return this;
  }

  /** Brings in what the kernel holds, up to the read-ahead. Gives `false` if the engine cannot look. */
  catchUp(): boolean {
    for (let round = 0, before = -1; round < CATCH_UP_READS && before !== this.received; round++) {
      before = this.received;
      if (this.ended || this.full) break;
      if (!this.engine[CATCH_UP]?.()) return false;
    }
    return true;
  }

  /** Throws away what is queued and whatever arrives, and with `keepReading` wakes a paused engine. */
  discard(keepReading: boolean): void {
    this.discarding = true;
    this.discarded = this.clear();
    this.#attachments?.discardBefore(this.received);
    if (keepReading) this.regulate();
  }

  /** Called just before the `push` of the message that `attachment` belongs to. */
  attach(attachment: Attachment, size: number): void {
    this.#attachments ??= new Attachments();
    if (this.discarding || this.ended) attachment.discard();
    else this.#attachments.add(attachment, this.received + this.weigh(size));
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

  // An input with attachments is paused unless a read waits, so this follows each read that passes one.
  protected override regulate(): void {
    this.#attachments?.discardBefore(this.received - this.queued);
    super.regulate();
  }

  get endedCleanly(): boolean {
    return this.ended && this.failure === undefined;
  }

  /** The result of a read that the queue cannot satisfy. */
  protected nothing(): null | undefined {
    return this.endedCleanly ? null : undefined;
  }
}
