import { InvalidPacketChainError, TruncatedPacketError } from './errors.js';
import type { FinalizeOptions } from './finalize.js';
import type { Packet } from './packet.js';
import type { PacketType } from './packet-type.js';
import { Place } from './place.js';
import type { Stepper } from './stepper.js';
import { Store } from './store.js';

/** Lets another bundle put its own types behind one that knows nothing of them. */
export interface Extension<P = Packet> {
  /** `usual` is what the type itself has chosen. */
  nextType(packet: P, usual: PacketType | undefined): PacketType | undefined;
  /** Names `next` in the header, before the type's own finalizing. */
  setKey(packet: P, next: PacketType): void;
}

/** What the chain needs to know of a packet type. */
export interface LayerType {
  readonly name: string;
  readonly facade: PacketType;
  makeHandle: Stepper['makeHandle'];
  /** Only once the type is in much use. */
  identifyInner: Stepper['identifyInner'] | undefined;
  extension: Extension | undefined;
  headerSize(packet: Packet): number;
  /** What the header announces, if it does. */
  payloadSize(packet: Packet): number | undefined;
  readonly trailerSize: number;
  /** Whether it has no structure to keep, so that outer layers may resize it. */
  readonly opaque: boolean;
  /** `undefined` where there is never a next layer. */
  nextType(packet: Packet, depth: number): LayerType | undefined;
  isPayloadPartial(packet: Packet): boolean;
  /** Of a partial layer, only the key of the next is set. */
  finalize(packet: Packet, isPartial: boolean, options: FinalizeOptions): void;
  describe(packet: Packet): string[];
}

const DISCARDED = new Store(new Uint8Array(), true);

/** One protocol's stretch of a store. It is also the cursor at its own start. */
export class Layer extends Place {
  declare store: Store;
  declare begin: number;
  declare end: number;
  declare readonly type: LayerType;
  declare readonly handle: Packet;
  declare outer: Layer | undefined;
  /** Only once it has been reached. */
  declare inner: Layer | undefined;
  /** The trailer's size, kept from the first resizing on, since length fields are stale from then. */
  declare trailer: number | undefined;
  declare depth: number;

  constructor(type: LayerType, store: Store, begin: number, end: number, outer: Layer | undefined) {
    super(undefined, 0, undefined, undefined);
    this.store = store;
    this.begin = begin;
    this.end = end;
    this.type = type;
    this.handle = type.makeHandle(this);
    this.outer = outer;
    this.inner = undefined;
    this.trailer = undefined;
    this.depth = outer === undefined ? 0 : outer.depth + 1;
  }

  get discarded(): boolean {
    return this.store === DISCARDED;
  }

  live(): this {
    if (this.store !== DISCARDED) return this;
    throw new InvalidPacketChainError(`This ${this.type.name} is no longer part of a packet`);
  }

  /** Where the payload begins, or -1 if the header is incomplete. */
  payloadBegin(): number {
    if (this.inner !== undefined) return this.inner.begin;
    try {
      const size = this.type.headerSize(this.handle);
      return size >= 0 && size <= this.end - this.begin ? this.begin + size : -1;
    } catch (error) {
      if (error instanceof TruncatedPacketError) return -1;
      throw error;
    }
  }

  payloadEnd(begin: number): number {
    if (this.inner !== undefined) return this.inner.end;
    const announced = this.trailer === undefined ? this.#announcedSize() : undefined;
    const end =
      announced === undefined ? this.end - (this.trailer ?? this.type.trailerSize) : begin + announced;
    return end > begin ? Math.min(end, this.end) : begin;
  }

  /** Empty, at the layer's end, if the header is incomplete. */
  payloadRange(): [begin: number, end: number] {
    const begin = this.live().payloadBegin();
    return begin < 0 ? [this.end, this.end] : [begin, this.payloadEnd(begin)];
  }

  /** Where a field that takes the rest ends: before the trailer, and before a layer that was put behind it. */
  restEnd(): number {
    const { inner } = this.live();
    const end = this.end - this.type.trailerSize;
    if (inner === undefined) return end;
    // A header that would take everything has the field in it. Otherwise the field overlays the payload.
    this.inner = undefined;
    try {
      return this.payloadBegin() >= end ? inner.begin : end;
    } finally {
      this.inner = inner;
    }
  }

  next(): Layer | undefined {
    if (this.inner !== undefined) return this.inner;
    const { identifyInner } = this.live().type;
    if (identifyInner !== undefined && this.trailer === undefined) {
      try {
        this.inner = identifyInner(this);
        return this.inner;
      } catch (error) {
        if (!(error instanceof TruncatedPacketError)) throw error;
      }
    }
    const begin = this.payloadBegin();
    const end = begin < 0 ? begin : this.payloadEnd(begin);
    const type = end > begin ? this.type.nextType(this.handle, this.depth) : undefined;
    if (type !== undefined) this.inner = new Layer(type, this.store, begin, end, this);
    return this.inner;
  }

  /** Makes the payload a layer of `type`, first replacing its bytes if `content` is given. */
  startInner(type: LayerType, content?: Uint8Array | number): Layer {
    let [begin, end] = this.#rangeAfterWholeHeader();
    if (content !== undefined) this.pinTrailers();
    this.discardInner();
    if (content !== undefined) {
      this.#spliceStore(begin, end - begin, content);
      end = begin + (typeof content === 'number' ? content : content.length);
    }
    this.inner = new Layer(type, this.store, begin, end, this);
    return this.inner;
  }

  /** Puts a layer of `type` around this one, with `header` and `trailer` zeros. */
  wrap(type: LayerType, header: number, trailer: number): Layer {
    this.live().pinTrailers();
    const wrapper = new Layer(type, this.store, this.begin, this.end, this.outer);
    if (this.outer !== undefined) this.outer.inner = wrapper;
    wrapper.trailer = trailer;
    wrapper.#spliceStore(wrapper.end, 0, trailer);
    wrapper.#spliceStore(wrapper.begin, 0, header);
    wrapper.inner = this;
    this.outer = wrapper;
    this.#move(header, 1);
    return wrapper;
  }

  discardInner(): void {
    for (let layer = this.inner; layer !== undefined; ) layer = layer.#discard('inner');
    this.inner = undefined;
  }

  /** Leaves this layer as the first, in a store of its own size. */
  discardOuter(): void {
    if (this.live().outer === undefined) return;
    for (let layer: Layer | undefined = this.outer; layer !== undefined; ) layer = layer.#discard('outer');
    this.outer = undefined;
    this.store.splice(this.end, this.store.length - this.end, 0);
    this.store.splice(0, this.begin, 0);
    this.#move(-this.begin, -this.depth);
  }

  /** Replaces `count` bytes at `offset`, which must lie in the header or the trailer if there is an inner layer. */
  splice(offset: number, count: number, content: Uint8Array | number): void {
    const { inner } = this.live();
    const at = this.begin + offset;
    const delta = (typeof content === 'number' ? content : content.length) - count;
    if (inner?.type.opaque && at >= inner.begin && at + count > inner.begin && at + count <= inner.end) {
      inner.splice(at - inner.begin, count, content);
      return;
    }
    if (delta !== 0) this.pinTrailers();
    const trailerBegin = this.end - (this.trailer ?? 0);
    if (inner !== undefined && delta !== 0 && at + count > inner.begin && at < inner.end) {
      throw new InvalidPacketChainError(
        `These bytes belong to the ${inner.type.name} within, so resize them through it`,
      );
    }
    this.#spliceStore(at, count, content);
    if (delta === 0) return;
    // An empty inner layer stays behind the header.
    if (inner !== undefined && at + count <= inner.begin) inner.#move(delta, 0);
    else if (inner === undefined && this.trailer === undefined) return;
    else if (inner !== undefined || at > trailerBegin) this.trailer = (this.trailer ?? 0) + delta;
    else if (at + count > trailerBegin) this.trailer = this.end - (at + count + delta);
  }

  resizeTrailer(size: number): void {
    const [, begin] = this.#rangeAfterWholeHeader();
    const kept = Math.min(size, this.end - begin);
    this.pinTrailers();
    this.#spliceStore(begin + kept, this.end - begin - kept, size - kept);
    this.trailer = size;
  }

  finalize(options: FinalizeOptions): void {
    let { outer } = this.live();
    while (outer !== undefined && !outer.type.isPayloadPartial(outer.handle)) outer = outer.outer;
    this.type.finalize(this.handle, outer !== undefined, options);
    this.#unpinTrailer();
  }

  #rangeAfterWholeHeader(): [begin: number, end: number] {
    if (this.live().payloadBegin() >= 0) return this.payloadRange();
    throw new TruncatedPacketError(`${this.type.name} is truncated: its header is incomplete`);
  }

  #announcedSize(): number | undefined {
    try {
      return this.type.payloadSize(this.handle);
    } catch (error) {
      if (error instanceof TruncatedPacketError) return undefined;
      throw error;
    }
  }

  /** Must come before a change of size, and before any length field is set for it. */
  pinTrailers(): void {
    for (let layer: Layer | undefined = this; layer !== undefined; layer = layer.outer) {
      const begin = layer.trailer === undefined ? layer.payloadBegin() : -1;
      if (begin >= 0) layer.trailer = layer.end - layer.payloadEnd(begin);
    }
  }

  /** Lets the length field rule again, if it has caught up with the bytes. */
  #unpinTrailer(): void {
    const announced = this.trailer === undefined ? undefined : this.#announcedSize();
    if (announced === undefined) return;
    const [begin, end] = this.payloadRange();
    if (announced === end - begin) this.trailer = undefined;
  }

  #spliceStore(at: number, count: number, content: Uint8Array | number): void {
    // The content may be a view of this very store.
    const bytes = typeof content === 'number' ? undefined : new Uint8Array(content);
    const added = bytes?.length ?? (content as number);
    this.store.splice(at, count, added);
    if (bytes !== undefined) this.store.bytes.set(bytes, at);
    for (let layer: Layer | undefined = this; layer !== undefined; layer = layer.outer)
      layer.end += added - count;
  }

  #move(bytes: number, depth: number): void {
    for (let layer: Layer | undefined = this; layer !== undefined; layer = layer.inner) {
      layer.begin += bytes;
      layer.end += bytes;
      layer.depth += depth;
    }
  }

  #discard(direction: 'inner' | 'outer'): Layer | undefined {
    const following = this[direction];
    this.store = DISCARDED;
    this.begin = this.end = 0;
    this.inner = this.outer = undefined;
    return following;
  }
}
