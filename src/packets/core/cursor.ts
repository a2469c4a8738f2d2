import type { Layer } from './layer.js';
import type { Packet } from './packet.js';
import type { Parser } from './parser.js';

/** A stretch of a layer whose length is written somewhere, such as a list of options. */
export interface Bound {
  readonly outer: Bound | undefined;
  /** Counted from the start of the layer. */
  end(): number;
  /** Records that the stretch is about to grow or shrink. */
  grow(delta: number): void;
}

/** A place in a packet, where a parser reads or writes. It stays valid when the packet's buffer moves. */
export interface Cursor {
  /** Counted from the start of the layer. */
  readonly offset: number;
  /** The layer that this place is in. */
  readonly packet: Packet;
  /** How many bytes there are from here to the end of the layer, or of the stretch that encloses this place. */
  readonly remaining: number;
  /** Whether `count` bytes exist from here on. */
  check(count: number): boolean;
  /** Throws a `TruncatedPacketError` unless `check(count)`. */
  validate(count: number): void;
  /** The place `offset` bytes further on. Whether it exists shows when it is read. */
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
  /** @internal */
  within(bound: Omit<Bound, 'outer'>): Cursor;
}
