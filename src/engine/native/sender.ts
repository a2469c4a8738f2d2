import type { SocketAddress } from '../../address/index.js';
import { isINet } from '../../address/sockaddr.js';
import { errnoName } from '../binding/binding.js';
import type { Descriptor } from '../binding/descriptor.js';
import type { AddressCodec } from './address-codec.js';
import * as layout from './batch.js';
import { Batch, MAX_MESSAGES, ROW } from './batch.js';
import type { Departures } from './departures.js';
import type { NativeSettings } from './native-socket.js';
import { MAX_SEGMENTED_BYTES, MAX_SEGMENTS, segmentControl } from './offload.js';

const ARENA_BYTES = 256 * 1024;
/** The most that one call takes, since a row holds 32-bit lengths. */
const MAX_PAYLOAD_BYTES = 2 ** 30;
/** How the kernel refuses segments: they are over the path's MTU, or the device or an option rules them out. */
const SEGMENT_REFUSALS = ['EINVAL', 'EMSGSIZE', 'EIO', 'ENOTSUP'];
/** The errors that a connected socket can get because of an earlier datagram. */
const PEER_FAULTS = ['ECONNREFUSED', 'ECONNRESET', 'EHOSTUNREACH', 'ENETUNREACH', 'EACCES'];

let shared: Batch | undefined;
/** For each message of the batch, the number of datagrams in it and in all the messages before it. */
const totals = new Int32Array(MAX_MESSAGES);

/** Sends one socket's messages, through the batch that the thread shares. */
export class Sender {
  /** Runs of datagrams up to this size leave as one message, which the kernel cuts up. */
  maxSegmentBytes = 0;
  /** Unset until a datagram may need control messages of its own. */
  departures: Departures | undefined = undefined;
  readonly #batch: Batch;
  readonly #descriptor: Descriptor;
  readonly #codec: AddressCodec;
  readonly #maxBatch: number;
  /**
   * An error that stopped a batch partway, kept for the next send because the kernel reports it only once.
   */
  #failure = 0;
  #target: SocketAddress | undefined = undefined;
  #targetName!: Uint8Array;

  constructor(descriptor: Descriptor, { codec, maxBatch = Number.POSITIVE_INFINITY }: NativeSettings) {
    shared ??= new Batch(ARENA_BYTES);
    this.#batch = shared;
    this.#descriptor = descriptor;
    this.#codec = codec;
    this.#maxBatch = maxBatch;
  }

  /** Drops the cached `sockaddr` of the last destination, which a bind or connect can make stale. */
  forgetTarget(): void {
    this.#target = undefined;
    this.departures?.forgetLast();
  }

  /** Drops an error that the previous peer caused, so that it does not fail a send to the next one. */
  forgetFailure(): void {
    this.#failure = 0;
  }

  /** Sends one message without copying it. Returns the number of bytes taken, or a negative errno. */
  sendOne(data: Uint8Array, to: SocketAddress | undefined, given: Uint8Array | undefined): number {
    if (this.#failure < 0) return this.#takeFailure();
    const control = given ?? this.departures?.controlFor(data, to);
    if (control === undefined) {
      const { binding, fd } = this.#descriptor;
      return this.#forgetTargetOnError(
        to === undefined ? binding.send(fd, data) : binding.sendto(fd, data, this.#nameOf(to)),
      );
    }
    this.#describe(0, 0, Math.min(data.length, MAX_PAYLOAD_BYTES), to, control);
    const result = this.#send(1, data, false);
    return result < 0 ? result : (this.#batch.rows[layout.RESULT_LENGTH] as number);
  }

  /** Sends as many datagrams from `start` on as one call can. Gives their number, or a negative errno. */
  sendMany(list: readonly Uint8Array[], start: number, to: readonly SocketAddress[] | undefined): number {
    if (this.#failure < 0) return this.#takeFailure();
    const first = list[start] as Uint8Array;
    const messages = this.#fill(list, start, to);
    // A connected IP socket reports an ICMP error only once, and `sendmmsg` would swallow it.
    const singly = to === undefined && isINet(this.#codec.domain);
    const result = messages > 0 ? this.#send(messages, this.#batch.payloads, singly) : 0;
    if (result > 0 && result < messages)
      this.#keepFailure(this.#batch.rows[result * ROW + layout.RESULT_LENGTH] as number);
    if (result > 0) return totals[result - 1] as number;
    const refused = result < 0 && totals[0] !== 1 && SEGMENT_REFUSALS.includes(errnoName(result));
    if (result < 0 && !refused) return result;
    const alone = this.sendOne(first, to?.[start], undefined);
    if (alone < 0) return alone;
    // The datagram went through alone, so the kernel refused the run. Stop making runs of this size, or at
    // all.
    if (refused) this.maxSegmentBytes = errnoName(result) === 'EIO' ? 0 : first.length - 1;
    return 1;
  }

  /**
   * Copies datagrams into the batch, which is cheaper than passing each to C. Returns the number of messages.
   */
  #fill(list: readonly Uint8Array[], start: number, to: readonly SocketAddress[] | undefined): number {
    const { payloads } = this.#batch;
    const last = Math.min(list.length, start + this.#maxBatch);
    let messages = 0;
    try {
      for (let next = start, used = 0; next < last && messages < MAX_MESSAGES; messages++) {
        const size = (list[next] as Uint8Array).length;
        if (used + size > ARENA_BYTES) break;
        const [offset, target] = [used, to?.[next]];
        let end = Math.min(last, this.#endOfRun(list, next, to, ARENA_BYTES - used));
        let control = this.departures?.controlFor(list[next] as Uint8Array, target);
        if (this.departures !== undefined) end = this.departures.endOfAlike(list, next, end);
        if (end - next > 1)
          control = control ? Buffer.concat([control, segmentControl(size)]) : segmentControl(size);
        for (; next < end; next++) {
          const data = list[next] as Uint8Array;
          payloads.set(data, used);
          used += data.length;
        }
        this.#describe(messages, offset, used - offset, target, control);
        totals[messages] = next - start;
      }
    } catch (error) {
      // A bad address fails in its own turn, after the datagrams before it have left.
      if (messages === 0) throw error;
    }
    return messages;
  }

  /** The index at which the run that begins at `start` ends. `offload.ts` explains runs. */
  #endOfRun(
    list: readonly Uint8Array[],
    start: number,
    to: readonly SocketAddress[] | undefined,
    room: number,
  ): number {
    const size = (list[start] as Uint8Array).length;
    let end = start + 1;
    if (size === 0 || size > this.maxSegmentBytes) return end;
    const most = Math.min(MAX_SEGMENTS, Math.floor(Math.min(room, MAX_SEGMENTED_BYTES) / size));
    const limit = Math.min(list.length, start + most);
    for (let length = size; end < limit && length === size && to?.[end] === to?.[start]; end++) {
      length = (list[end] as Uint8Array).length;
      if (length === 0 || length > size) break;
    }
    return end;
  }

  /** Fills in the batch's row for one message. */
  #describe(
    index: number,
    offset: number,
    length: number,
    to: SocketAddress | undefined,
    control: Uint8Array | undefined,
  ): void {
    const { rows, headers } = this.#batch;
    const row = index * ROW;
    rows[row + layout.PAYLOAD] = offset;
    rows[row + layout.PAYLOAD_SIZE] = length;
    rows[row + layout.CONTROL_SIZE] = control?.length ?? 0;
    if (control !== undefined) headers.set(control, rows[row + layout.CONTROL]);
    if (to === undefined) {
      rows[row + layout.NAME_SIZE] = 0;
    } else if (index > 0 && to === this.#target) {
      rows[row + layout.NAME] = rows[row - ROW + layout.NAME] as number;
      rows[row + layout.NAME_SIZE] = this.#targetName.length;
    } else {
      headers.set(this.#nameOf(to), index * layout.HEADER_BYTES);
      rows[row + layout.NAME] = index * layout.HEADER_BYTES;
      rows[row + layout.NAME_SIZE] = this.#targetName.length;
    }
  }

  /** Keeps an error that the kernel reports only once. Any other recurs when the datagram is tried again. */
  #keepFailure(result: number): void {
    if (result < 0 && PEER_FAULTS.includes(errnoName(result))) this.#failure = result;
  }

  #takeFailure(): number {
    const result = this.#failure;
    this.#failure = 0;
    return result;
  }

  #send(count: number, payloads: Uint8Array, singly: boolean): number {
    const { rows, headers } = this.#batch;
    const { binding, fd } = this.#descriptor;
    return this.#forgetTargetOnError(binding.sendmmsg(fd, count, rows, payloads, headers, singly ? 1 : 0));
  }

  #nameOf(to: SocketAddress): Uint8Array {
    if (to !== this.#target) this.#targetName = this.#codec.encode(to);
    this.#target = to;
    return this.#targetName;
  }

  #forgetTargetOnError(result: number): number {
    // The interface that the address names may have come back under another index.
    if (result < 0) this.#target = undefined;
    return result;
  }
}
