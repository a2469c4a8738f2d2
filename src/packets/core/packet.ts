import { checkInteger, wrongType } from '../../common/arguments.js';
import { escaped } from '../../common/text.js';
import { type Annotation, copyValue } from './annotation.js';
import { checkBytes } from './check-bytes.js';
import type { Cursor } from './cursor.js';
import { dumpChain } from './dump.js';
import { InvalidPacketChainError } from './errors.js';
import { type FinalizeOptions, finalizeLayers } from './finalize.js';
import { Layer } from './layer.js';
import { layerTypeOf, type PacketType } from './packet-type.js';
import { MAX_PACKET_BYTES, Store } from './store.js';

export function layerOf(packet: Packet): Layer {
  if (!(packet instanceof Packet)) throw wrongType('packet', 'a packet', packet);
  return packet.cursor as Layer;
}

function found<P>(packet: P | undefined, from: Packet, what: string): P {
  if (packet === undefined) throw new InvalidPacketChainError(`This ${from.typeName} has no ${what}`);
  return packet;
}

/** Bytes inside an opaque payload are resized through it, since it has no structure to keep. */
function splice(layer: Layer, offset: number, count: number, content: Uint8Array | number): void {
  const { inner } = layer;
  const [from, to] = [layer.begin + offset, layer.begin + offset + count];
  if (inner?.type.opaque && from >= inner.begin && from <= inner.end) {
    const inTrailer = Math.max(0, to - inner.end);
    const trailerOffset = inner.end - layer.begin;
    splice(inner, from - inner.begin, count - inTrailer, content);
    if (inTrailer > 0) layer.splice(trailerOffset - (count - inTrailer), inTrailer, 0);
    return;
  }
  if (inner?.type.opaque && from < inner.begin && to > inner.begin) {
    // With the end of the header gone, the payload has to be found afresh.
    layer.pinTrailers();
    layer.discardInner();
  }
  layer.splice(offset, count, content);
}

/** A handle on one protocol layer. All layers of a chain share one buffer. Packet types make these. */
export abstract class Packet {
  /** The place where this layer starts. */
  declare readonly cursor: Cursor;

  private constructor() {}

  /** The type of this layer. */
  get packetType(): PacketType {
    return (this.cursor as Layer).type.facade;
  }

  /** The name of this layer's type. */
  get typeName(): string {
    return (this.cursor as Layer).type.name;
  }

  /** Header, payload and trailer, as a writable view. Fetch it again after a change of size. */
  get data(): Uint8Array {
    const { store, begin, end } = (this.cursor as Layer).live();
    return store.view(begin, end);
  }

  /** The payload, as a writable view. Fetch it again after a change of size. */
  get payload(): Uint8Array {
    const layer = this.cursor as Layer;
    return layer.store.view(...layer.payloadRange());
  }

  /** The length of `data`. */
  get size(): number {
    const { begin, end } = (this.cursor as Layer).live();
    return end - begin;
  }

  /** Whether this layer is of that type. */
  is<P extends Packet>(type: PacketType<P>): this is P {
    return (this.cursor as Layer).type.facade === type;
  }

  /** This layer as that type. Throws `InvalidPacketChainError` if it is of another. */
  as<P extends Packet>(type: PacketType<P>): P {
    if ((this.cursor as Layer).type.facade === type) return this as unknown as P;
    throw new InvalidPacketChainError(`This ${this.typeName} is not a ${layerTypeOf(type).name}`);
  }

  /** The layer in the payload, identified when it is first reached. */
  next(): Packet | undefined {
    return (this.cursor as Layer).next()?.handle;
  }

  /** The layer around this one. */
  prev(): Packet | undefined {
    return (this.cursor as Layer).live().outer?.handle;
  }

  /** The outermost layer. */
  first(): Packet {
    let layer = (this.cursor as Layer).live();
    while (layer.outer !== undefined) layer = layer.outer;
    return layer.handle;
  }

  /** The innermost layer. */
  last(): Packet {
    let layer = this.cursor as Layer;
    for (let next = layer.next(); next !== undefined; next = layer.next()) layer = next;
    return layer.handle;
  }

  /** The first layer of that type from this one inwards. */
  find<P extends Packet>(type: PacketType<P>): P | undefined {
    let layer: Layer | undefined = this.cursor as Layer;
    while (layer !== undefined && layer.type.facade !== type) layer = layer.next();
    return layer?.handle as P | undefined;
  }

  /** The first layer of that type from this one outwards. */
  rfind<P extends Packet>(type: PacketType<P>): P | undefined {
    let layer: Layer | undefined = (this.cursor as Layer).live();
    while (layer !== undefined && layer.type.facade !== type) layer = layer.outer;
    return layer?.handle as P | undefined;
  }

  /** `next()`, or an `InvalidPacketChainError`. */
  nextOrThrow(): Packet {
    return found(this.next(), this, 'next layer');
  }

  /** `prev()`, or an `InvalidPacketChainError`. */
  prevOrThrow(): Packet {
    return found(this.prev(), this, 'previous layer');
  }

  /** `find(type)`, or an `InvalidPacketChainError`. */
  findOrThrow<P extends Packet>(type: PacketType<P>): P {
    return found(this.find(type), this, `${layerTypeOf(type).name} within it`);
  }

  /** `rfind(type)`, or an `InvalidPacketChainError`. */
  rfindOrThrow<P extends Packet>(type: PacketType<P>): P {
    return found(this.rfind(type), this, `${layerTypeOf(type).name} around it`);
  }

  /** Takes the payload to be of that type, and discards the inner layers. No byte changes. */
  parseNextAs<P extends Packet>(type: PacketType<P>): P {
    return layerOf(this).startInner(layerTypeOf(type)).handle as P;
  }

  /** Discards the inner layers, so that they are identified afresh. No byte changes. */
  reparse(): void {
    layerOf(this).live().discardInner();
  }

  /** Replaces the payload with a copy of `packet`, and gives that copy. */
  append<P extends Packet>(packet: P): P {
    const copy = layerOf(packet.clone());
    const inner = layerOf(this).startInner(copy.type, copy.handle.data);
    copyChain(copy, inner);
    return inner.handle as P;
  }

  /** Inserts bytes, or that many zeros, at an offset in `data`. */
  insert(offset: number, content: Uint8Array | number): void {
    const checked =
      typeof content === 'number'
        ? checkInteger('count', content, 0, MAX_PACKET_BYTES)
        : checkBytes('content', content);
    splice(layerOf(this), checkInteger('offset', offset, 0, this.size), 0, checked);
  }

  /** Removes `count` bytes at an offset in `data`. */
  erase(offset: number, count: number): void {
    checkInteger('offset', offset, 0, this.size);
    splice(layerOf(this), offset, checkInteger('count', count, 0, this.size - offset), 0);
  }

  /** Cuts `data` to `size` bytes, or fills it up with zeros. */
  resize(size: number): void {
    if (checkInteger('size', size, 0, MAX_PACKET_BYTES) < this.size) this.erase(size, this.size - size);
    else this.insert(this.size, size - this.size);
  }

  /** Cuts the trailer to `size` bytes, or fills it up with zeros. The payload stays as it is. */
  resizeTrailer(size: number): void {
    layerOf(this).resizeTrailer(checkInteger('size', size, 0, MAX_PACKET_BYTES));
  }

  /** Recomputes the lengths, checksums and next-protocol keys of this layer alone. */
  finalizeThis(options?: FinalizeOptions): void {
    finalizeLayers([layerOf(this)], options);
  }

  /** Finalizes from an inner layer, or the first of a type, out to this one. */
  finalizeTo(start: Packet | PacketType, options?: FinalizeOptions): void {
    const chain = [layerOf(start instanceof Packet ? start : this.findOrThrow(start))];
    for (let layer = chain[0]; layer !== this.cursor; chain.push(layer)) {
      layer = found(layer?.outer, this, 'such layer within it');
    }
    finalizeLayers(chain, options);
  }

  /** Finalizes from the innermost layer out to this one. A failure changes nothing. */
  finalizeAll(options?: FinalizeOptions): void {
    this.finalizeTo(this.last(), options);
  }

  /** A copy of the bytes, layers and annotations from this layer inwards, which shares nothing. */
  clone(): this {
    const layer = layerOf(this);
    const store = Store.copyOf(this.data);
    const { annotations } = layer.store;
    store.annotations =
      annotations && new Map([...annotations].map(([key, value]) => [key, copyValue(value)]));
    const copy = new Layer(layer.type, store, 0, store.length, undefined);
    copyChain(layer, copy);
    return copy.handle as this;
  }

  /** The annotations, then each layer from this one inwards with one field a line. */
  dump(): string {
    return dumpChain(layerOf(this).live());
  }

  /** An annotation of the whole chain, or its default. */
  getAnnotation<Value>(key: Annotation<Value>): Value {
    const { annotations } = layerOf(this).live().store;
    if (annotations?.has(key)) return annotations.get(key) as Value;
    const value = copyValue(key.defaultValue);
    // A default that can be changed in place becomes this packet's own.
    if (value !== key.defaultValue && typeof value === 'object') this.setAnnotation(key, value);
    return value;
  }

  /** Sets an annotation of the whole chain. */
  setAnnotation<Value>(key: Annotation<Value>, value: NoInfer<Value>): void {
    const { store } = layerOf(this).live();
    store.annotations ??= new Map();
    store.annotations.set(key, value);
  }

  /** Resets every annotation of the chain to its default. */
  clearAnnotations(): void {
    layerOf(this).live().store.annotations = undefined;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    const { type, discarded } = this.cursor as Layer;
    if (discarded) return escaped(`${type.name} (discarded)`);
    return escaped(`${type.name} { ${type.describe(this).join(', ')} }`);
  }
}

/** Gives `copy` the inner layers that have been reached in `original`. */
function copyChain(original: Layer, copy: Layer): void {
  const shift = copy.begin - original.begin;
  let to = copy;
  to.trailer = original.trailer;
  for (let from = original.inner; from !== undefined; from = from.inner) {
    to.inner = new Layer(from.type, to.store, from.begin + shift, from.end + shift, to);
    to = to.inner;
    to.trailer = from.trailer;
  }
}
