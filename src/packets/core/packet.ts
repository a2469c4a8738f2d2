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

/** Like `Layer.splice`, but also allows a change that touches an inner `DataPacket` or crosses its edges. */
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
    // The cut removes the end of the header, so the payload must be identified again.
    layer.pinTrailers();
    layer.discardInner();
  }
  layer.splice(offset, count, content);
}

/**
 * One protocol layer of a packet: a header, a payload and possibly a trailer. All layers of a packet share
 * one buffer, so assigning a field writes the bytes at once. A {@link PacketType} parses and creates these.
 */
export abstract class Packet {
  /** A cursor at the start of this layer, for reading and writing its raw bytes. */
  declare readonly cursor: Cursor;

  private constructor() {}

  /** The type of this layer. */
  get packetType(): PacketType {
    return (this.cursor as Layer).type.facade;
  }

  /** The name of this layer's type, such as `'UDPPacket'`. */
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
  is<P extends Packet>(type: PacketType<P>): this is P;
  /** The same for a type from a list, which may be one of several. */
  is(type: PacketType): boolean;
  is(type: PacketType): boolean {
    return (this.cursor as Layer).type.facade === type;
  }

  /** Returns this layer as that type. Throws an `InvalidPacketChainError` if it has another type. */
  as<P extends Packet>(type: PacketType<P>): P {
    if ((this.cursor as Layer).type.facade === type) return this as unknown as P;
    throw new InvalidPacketChainError(`This ${this.typeName} is not a ${layerTypeOf(type).name}`);
  }

  /**
   * Returns the layer in the payload, which is identified on the first call. An unknown protocol is a
   * `DataPacket`. Returns `undefined` if the header is incomplete or the payload is empty, except that a
   * layer that was already created or reached stays in the chain when it is empty.
   */
  next(): Packet | undefined {
    return (this.cursor as Layer).next()?.handle;
  }

  /** Returns the layer around this one, or `undefined` for the outermost. */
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

  /** Returns the nearest layer of that type, searching inwards and starting with this layer. */
  find<P extends Packet>(type: PacketType<P>): P | undefined;
  /** The same for a type from a list, which may be one of several. */
  find(type: PacketType): Packet | undefined;
  find(type: PacketType): Packet | undefined {
    let layer: Layer | undefined = this.cursor as Layer;
    while (layer !== undefined && layer.type.facade !== type) layer = layer.next();
    return layer?.handle;
  }

  /** Returns the nearest layer of that type, searching outwards and starting with this layer. */
  rfind<P extends Packet>(type: PacketType<P>): P | undefined;
  /** The same for a type from a list, which may be one of several. */
  rfind(type: PacketType): Packet | undefined;
  rfind(type: PacketType): Packet | undefined {
    let layer: Layer | undefined = (this.cursor as Layer).live();
    while (layer !== undefined && layer.type.facade !== type) layer = layer.outer;
    return layer?.handle;
  }

  /** Like `next`, but throws an `InvalidPacketChainError` if there is no such layer. */
  nextOrThrow(): Packet {
    return found(this.next(), this, 'next layer');
  }

  /** Like `prev`, but throws an `InvalidPacketChainError` if there is no such layer. */
  prevOrThrow(): Packet {
    return found(this.prev(), this, 'previous layer');
  }

  /** Like `find`, but throws an `InvalidPacketChainError` if there is no such layer. */
  findOrThrow<P extends Packet>(type: PacketType<P>): P {
    return found(this.find(type), this, `${layerTypeOf(type).name} within it`);
  }

  /** Like `rfind`, but throws an `InvalidPacketChainError` if there is no such layer. */
  rfindOrThrow<P extends Packet>(type: PacketType<P>): P {
    return found(this.rfind(type), this, `${layerTypeOf(type).name} around it`);
  }

  /** Discards the inner layers, and parses the payload as that type. The bytes do not change. */
  parseNextAs<P extends Packet>(type: PacketType<P>): P {
    return layerOf(this).startInner(layerTypeOf(type)).handle as P;
  }

  /** Discards the inner layers, so that `next` identifies them again. The bytes do not change. */
  reparse(): void {
    layerOf(this).live().discardInner();
  }

  /** Replaces the payload with a copy of `packet`, and returns that copy. */
  append<P extends Packet>(packet: P): P {
    const copy = layerOf(packet.clone());
    const inner = layerOf(this).startInner(copy.type, copy.handle.data);
    copyChain(copy, inner);
    return inner.handle as P;
  }

  /**
   * Inserts bytes, or that many zeros, at an offset in `data`. The layers around this one grow too, but
   * length fields and checksums change only when you finalize.
   *
   * Packet objects stay valid. A collection or composite that you have kept stays valid unless bytes are
   * inserted or removed before it in its layer.
   *
   * Once an inner layer has been reached, resize its bytes through that layer, or this throws an
   * `InvalidPacketChainError`. Inserting exactly at its start extends this layer's header, and at its end the
   * trailer. An inner `DataPacket` is the exception: it can be resized from here, and receives insertions at
   * both of its ends.
   */
  insert(offset: number, content: Uint8Array | number): void {
    const checked =
      typeof content === 'number'
        ? checkInteger('count', content, 0, MAX_PACKET_BYTES)
        : checkBytes('content', content);
    splice(layerOf(this), checkInteger('offset', offset, 0, this.size), 0, checked);
  }

  /**
   * Removes `count` bytes at an offset in `data`, under the same rules as {@link Packet.insert}. An inner
   * `DataPacket` is discarded only if the range spans both the header and the payload.
   */
  erase(offset: number, count: number): void {
    checkInteger('offset', offset, 0, this.size);
    splice(layerOf(this), offset, checkInteger('count', count, 0, this.size - offset), 0);
  }

  /**
   * Truncates `data` to `size` bytes, or extends it with zeros, under the same rules as
   * {@link Packet.insert}.
   */
  resize(size: number): void {
    if (checkInteger('size', size, 0, MAX_PACKET_BYTES) < this.size) this.erase(size, this.size - size);
    else this.insert(this.size, size - this.size);
  }

  /** Truncates the trailer to `size` bytes, or extends it with zeros. The payload stays as it is. */
  resizeTrailer(size: number): void {
    layerOf(this).resizeTrailer(checkInteger('size', size, 0, MAX_PACKET_BYTES));
  }

  /** Recomputes the lengths, checksums and next-protocol keys of this layer alone. */
  finalizeThis(options?: FinalizeOptions): void {
    finalizeLayers([layerOf(this)], options);
  }

  /**
   * Like `finalizeAll`, but starts at the given inner layer, or at the nearest inner layer of the given type.
   */
  finalizeTo(start: Packet | PacketType, options?: FinalizeOptions): void {
    const chain = [layerOf(start instanceof Packet ? start : this.findOrThrow(start))];
    for (let layer = chain[0]; layer !== this.cursor; chain.push(layer)) {
      layer = found(layer?.outer, this, 'such layer within it');
    }
    finalizeLayers(chain, options);
  }

  /**
   * Recomputes lengths, checksums and next-protocol keys, from the innermost layer out to this one. If it
   * throws, the packet is unchanged.
   */
  finalizeAll(options?: FinalizeOptions): void {
    this.finalizeTo(this.last(), options);
  }

  /** Returns an independent copy of this layer and the inner ones, with the packet's annotations. */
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

  /**
   * Describes the annotations, and then each layer from this one inwards, with one field on each line. It
   * marks truncated fields instead of throwing, and escapes control characters.
   */
  dump(): string {
    return dumpChain(layerOf(this).live());
  }

  /** Returns an annotation's value, or its default. All layers of a packet share their annotations. */
  getAnnotation<Value>(key: Annotation<Value>): Value {
    const { annotations } = layerOf(this).live().store;
    if (annotations?.has(key)) return annotations.get(key) as Value;
    const value = copyValue(key.defaultValue);
    // A mutable default is copied and stored, so that changing it affects only this packet.
    if (value !== key.defaultValue && typeof value === 'object') this.setAnnotation(key, value);
    return value;
  }

  /** Sets an annotation, for all layers of the packet. */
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
