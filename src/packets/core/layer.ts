import { InvalidPacketChainError, TruncatedPacketError } from './errors.js';
import type { FinalizeOptions } from './finalize.js';
import type { Packet } from './packet.js';
import type { PacketType } from './packet-type.js';
import { Place } from './place.js';
import type { Stepper } from './stepper.js';
import { Store } from './store.js';

/**
 * Lets `polysock/packets/encapsulations` add next layers to a built-in type, such as VXLAN after UDP, without
 * the built-in type importing them.
 */
export interface Extension<P = Packet> {
  /** Chooses the next layer's type. `usual` is what the built-in type would choose. */
  nextType(packet: P, usual: PacketType | undefined): PacketType | undefined;
  /** Writes the key of `next` into the header. It runs before the type's own `finalize` hook. */
  setKey(packet: P, next: PacketType): void;
}

/** The internal side of a packet type, which `Layer` works with. */
export interface LayerType {
  readonly name: string;
  /** The public object for this type. */
  readonly facade: PacketType;
  makeHandle: Stepper['makeHandle'];
  /** A faster way to find the next layer. It is set once the type has been used often. */
  identifyInner: Stepper['identifyInner'] | undefined;
  extension: Extension | undefined;
  headerSize(packet: Packet): number;
  /** The payload size that the header announces, if it announces one. */
  payloadSize(packet: Packet): number | undefined;
  readonly trailerSize: number;
  /** True only for `DataPacket`. It has no structure to preserve, so outer layers may resize it directly. */
  readonly opaque: boolean;
  /** Returns `undefined` for a type that never has a next layer. */
  nextType(packet: Packet, depth: number): LayerType | undefined;
  isPayloadPartial(packet: Packet): boolean;
  /** With `isPartial`, as inside a fragment, this sets only the key of the next layer. */
  finalize(packet: Packet, isPartial: boolean, options: FinalizeOptions): void;
  describe(packet: Packet): string[];
}

/** The store of every layer that has been removed from its packet. */
const DISCARDED = new Store(new Uint8Array(), true);

/**
 * One protocol layer: the range from `begin` to `end` of a `Store`. `handle` is the `Packet` that users see.
 * A layer also serves as the cursor at its own start, which saves an allocation.
 */
export class Layer extends Place {
  declare store: Store;
  declare begin: number;
  declare end: number;
  declare readonly type: LayerType;
  declare readonly handle: Packet;
  declare outer: Layer | undefined;
  /** The next layer. It is `undefined` until that layer has been parsed or created. */
  declare inner: Layer | undefined;
  /**
   * The trailer's size while it is "pinned". Normally the header's length field says where the trailer
   * starts. Resizing makes that field stale, so the size is recorded here until finalizing corrects the
   * field.
   */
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

  /** Returns this layer, or throws if it has been discarded. */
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

  /** Where the payload is. If the header is incomplete, the range is empty and lies at the layer's end. */
  payloadRange(): [begin: number, end: number] {
    const begin = this.live().payloadBegin();
    return begin < 0 ? [this.end, this.end] : [begin, this.payloadEnd(begin)];
  }

  /**
   * Where a field with the sizing `'rest'` ends: before the trailer, and before any layer created after it.
   */
  restEnd(): number {
    const { inner } = this.live();
    const end = this.end - this.type.trailerSize;
    if (inner === undefined) return end;
    // If the header alone would fill the layer, the field is part of the header and stops at the inner layer.
    // Otherwise the field overlays the payload, and reaches to the end.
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

  /** Puts a new layer of `type` around this one, with a zeroed header and trailer of the given sizes. */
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

  /** Makes this layer the outermost, and removes the bytes around it from the store. */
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
    // A change in the header moves the inner layer, even an empty one. A change in the trailer updates its
    // size.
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

  /**
   * Records the trailer size of this layer and those around it. Call it before resizing, and before writing
   * the new size into any length field.
   */
  pinTrailers(): void {
    for (let layer: Layer | undefined = this; layer !== undefined; layer = layer.outer) {
      const begin = layer.trailer === undefined ? layer.payloadBegin() : -1;
      if (begin >= 0) layer.trailer = layer.end - layer.payloadEnd(begin);
    }
  }

  /** Forgets the recorded trailer size, if the length field matches the payload again. */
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
