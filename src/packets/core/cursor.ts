import type { Layer } from './layer.js';
import type { Packet } from './packet.js';
import type { Parser } from './parser.js';

/** A region of a layer that has its own length field, such as a list of options. */
export interface Bound {
  /** The region that encloses this one. */
  readonly outer: Bound | undefined;
  /** Where the region ends, counted from the start of the layer. */
  end(): number;
  /** Updates the length field, just before the region grows or shrinks by `delta` bytes. */
  grow(delta: number): void;
}

/**
 * A position in a packet, where a parser reads or writes. It stays valid when the packet's buffer is
 * reallocated.
 */
export interface Cursor {
  /** The position in bytes, counted from the start of the layer. */
  readonly offset: number;
  /** The layer that this position is in. */
  readonly packet: Packet;
  /** How many bytes remain before the end of the layer, or of the sized field that encloses this position. */
  readonly remaining: number;
  /** Whether `count` bytes exist from here on. */
  check(count: number): boolean;
  /** Throws a `TruncatedPacketError` unless `check(count)`. */
  validate(count: number): void;
  /** Returns a cursor `offset` bytes further on. Its bounds are checked only when it is used. */
  at(offset: number): Cursor;
  /** A writable view of `count` bytes, valid until the packet changes its size. */
  bytes(count: number): Uint8Array;
  /** Reads with another parser, `offset` bytes further on. */
  read<Value>(parser: Parser<Value, never>, offset?: number): Value;
  /** Writes with another parser, `offset` bytes further on. */
  write<Input>(parser: Parser<unknown, Input>, value: NoInfer<Input>, offset?: number): void;
  /** Replaces `count` bytes here by `content`, or by that many zeros, and corrects the lengths around them. */
  replace(count: number, content: Uint8Array | number): void;
  /** @internal */
  readonly layer: Layer;
  /** @internal The composite or packet whose field this is. */
  readonly owner: object | undefined;
  /** @internal */
  readonly bound: Bound | undefined;
  /** @internal Returns the same position, confined to a further region. */
  within(bound: Omit<Bound, 'outer'>): Cursor;
}
