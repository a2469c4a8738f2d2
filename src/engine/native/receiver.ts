import { INet6SocketAddress, LLSocketAddress, type SocketAddress } from '../../address/index.js';
import { AF_UNIX } from '../../address/sockaddr.js';
import { aligned, type ControlMessage, decodeControl, HEADER, LOW_HALF, WORD } from '../binding/control.js';
import type { Descriptor } from '../binding/descriptor.js';
import { NAME_LIFETIME_MS } from '../binding/interface-request.js';
import { NAME_BYTES } from '../binding/sockets.js';
import type { AddressCodec } from './address-codec.js';
import * as layout from './batch.js';
import { Batch, MAX_MESSAGES, ROW } from './batch.js';
import { Gatherer, SLAB_BYTES } from './gatherer.js';

/** More than an IP datagram or a frame can be, and than Linux lets a Unix datagram be by default. */
export const DEFAULT_MAX_DATAGRAM_BYTES = 256 * 1024;
/** Padding between slots. If they were a power of two apart, they would compete for the same cache lines. */
const SLOT_PADDING = 192;
const ARENA_BYTES = MAX_MESSAGES * (DEFAULT_MAX_DATAGRAM_BYTES + SLOT_PADDING);
export const MAX_DATAGRAM_BYTES = MAX_MESSAGES * DEFAULT_MAX_DATAGRAM_BYTES;

const MSG_CTRUNC = 0x08;
const MSG_TRUNC = 0x20;

let shared: Batch | undefined;
let gatherer: Gatherer | undefined;
let lastUser: Receiver | undefined;

/**
 * Receives one socket's messages into the batch that the thread shares, and reads them by index. The results
 * are valid only until the next `receive` on any socket.
 */
export class Receiver {
  readonly payloads: Buffer;
  readonly gatherer: Gatherer;
  readonly slotBytes: number;
  readonly #capacity: number;
  readonly #batch: Batch;
  readonly #descriptor: Descriptor;
  readonly #codec: AddressCodec;
  #controlBytes = 0;
  readonly #senderName = new Uint8Array(NAME_BYTES);
  readonly #senderInts = new Int32Array(this.#senderName.buffer);
  #senderLength = -1;
  /**
   * When the cached sender expires, because its interface may have been renamed. 0 if it names no interface.
   */
  #senderExpiry = 0;
  #sender!: SocketAddress;

  constructor(descriptor: Descriptor, codec: AddressCodec, slotBytes: number, maxMessages: number) {
    shared ??= new Batch(ARENA_BYTES + SLAB_BYTES);
    gatherer ??= new Gatherer(shared.payloads);
    this.gatherer = gatherer;
    this.#batch = shared;
    this.payloads = shared.payloads;
    this.#descriptor = descriptor;
    this.#codec = codec;
    this.slotBytes = slotBytes;
    this.#capacity = Math.min(maxMessages, Math.floor(ARENA_BYTES / (slotBytes + SLOT_PADDING)));
  }

  /**
   * Makes room for `bytes` of control messages. Without room, the kernel closes descriptors that a peer
   * sends.
   */
  acceptControl(bytes: number): this {
    this.#controlBytes = Math.max(this.#controlBytes, bytes);
    lastUser = undefined;
    return this;
  }

  /** Gives the number of messages, or a negative errno. */
  receive(): number {
    const { rows, payloads, headers } = this.#batch;
    if (lastUser !== this) this.#layOut();
    if (this.#senderExpiry !== 0 && performance.now() > this.#senderExpiry) this.#senderLength = -1;
    return this.#descriptor.binding.recvmmsg(
      this.#descriptor.fd,
      this.#capacity,
      rows,
      payloads,
      headers,
      this.#codec.domain === AF_UNIX ? 1 : 0,
    );
  }

  /** Like `receive`, from the socket's error queue. */
  receiveErrors(): number {
    const { rows, payloads, headers } = this.#batch;
    const { binding, fd } = this.#descriptor;
    if (lastUser !== this) this.#layOut();
    return binding.receiveErrors(fd, this.#capacity, rows, payloads, headers);
  }

  offset(index: number): number {
    return this.#field(index, layout.PAYLOAD);
  }

  length(index: number): number {
    return this.#field(index, layout.RESULT_LENGTH);
  }

  truncated(index: number): boolean {
    return (this.#field(index, layout.RESULT_FLAGS) & MSG_TRUNC) !== 0;
  }

  controlTruncated(index: number): boolean {
    return (this.#field(index, layout.RESULT_FLAGS) & MSG_CTRUNC) !== 0;
  }

  hasControl(index: number): boolean {
    return this.#field(index, layout.RESULT_CONTROL_LENGTH) > 0;
  }

  control(index: number): ControlMessage[] {
    const start = this.#field(index, layout.CONTROL);
    return decodeControl(
      this.#batch.headers.subarray(start, start + this.#field(index, layout.RESULT_CONTROL_LENGTH)),
    );
  }

  /** The first `int` of a control message, or 0 without one. Unlike `control`, it allocates nothing. */
  controlInt(index: number, level: number, type: number): number {
    const at = this.#findControl(index, level, type);
    return at < 0 ? 0 : (this.#batch.headerInts[at >> 2] as number);
  }

  /** A view of the first `length` bytes of a control message, if there is one. */
  controlData(index: number, level: number, type: number, length: number): Buffer | undefined {
    const at = this.#findControl(index, level, type);
    return at < 0 ? undefined : this.#batch.headers.subarray(at, at + length);
  }

  /** Where a control message's data starts among the headers, or -1. */
  #findControl(index: number, level: number, type: number): number {
    const ints = this.#batch.headerInts;
    const start = this.#field(index, layout.CONTROL);
    const end = start + this.#field(index, layout.RESULT_CONTROL_LENGTH);
    for (
      let at = start;
      at + HEADER < end;
      at += aligned(Math.max(HEADER, ints[(at >> 2) + LOW_HALF] as number))
    ) {
      const kind = (at + WORD) >> 2;
      if (ints[kind] === level && ints[kind + 1] === type) return at + HEADER;
    }
    return -1;
  }

  /** The sender of a message. The last address object is reused, since one sender tends to send several. */
  sender(index: number): SocketAddress {
    const { headers, headerInts } = this.#batch;
    const start = this.#field(index, layout.NAME);
    const length = Math.min(this.#field(index, layout.RESULT_NAME_LENGTH), NAME_BYTES);
    const known = this.#senderName;
    let same = length === this.#senderLength;
    let at = 0;
    for (; same && at + 4 <= length; at += 4)
      same = this.#senderInts[at >> 2] === headerInts[(start + at) >> 2];
    for (; same && at < length; at++) same = known[at] === headers[start + at];
    if (same) return this.#sender;
    const name = headers.subarray(start, start + length);
    this.#sender = this.#codec.decode(name);
    known.set(name);
    this.#senderLength = length;
    const named =
      this.#sender instanceof LLSocketAddress ||
      (this.#sender instanceof INet6SocketAddress && this.#sender.scope !== undefined);
    this.#senderExpiry = named ? performance.now() + NAME_LIFETIME_MS : 0;
    return this.#sender;
  }

  #field(index: number, field: number): number {
    return this.#batch.rows[index * ROW + field] as number;
  }

  /** Divides the shared batch into slots of this socket's size. */
  #layOut(): void {
    const { rows } = this.#batch;
    for (let index = 0; index < this.#capacity; index++) {
      rows[index * ROW + layout.PAYLOAD] = index * (this.slotBytes + SLOT_PADDING);
      rows[index * ROW + layout.PAYLOAD_SIZE] = this.slotBytes;
      rows[index * ROW + layout.NAME_SIZE] = NAME_BYTES;
      rows[index * ROW + layout.CONTROL_SIZE] = this.#controlBytes;
    }
    lastUser = this;
  }
}
