import { wrongType } from '../../common/arguments.js';
import type { LayerType } from './layer.js';
import type { FieldInfo } from './layout.js';
import type { Packet } from './packet.js';

/** The options of `create` and its relatives. */
export interface CreateOptions {
  /** With `false`, the bytes stay zero: neither the fields' defaults nor the `init` hook are applied. */
  readonly init?: boolean | undefined;
}

/**
 * A protocol, as {@link definePacket} returns it. It parses and creates packets, and identifies their type in
 * calls such as {@link Packet.find}. A packet has at most 64 layers, and anything deeper is one `DataPacket`.
 * Creating or resizing a packet beyond 1 GiB throws a `RangeError`.
 */
export interface PacketType<P extends Packet = Packet> {
  /** The type's name, such as `'UDPPacket'`. */
  readonly name: string;
  /** The header's fields in wire order. */
  readonly fields: readonly FieldInfo[];
  /** The size of the fields, or `undefined` if it depends on their content. */
  readonly fixedSize: number | undefined;
  /**
   * The size of a new packet's fields and fixed trailer, which is the smallest size that `create` accepts.
   */
  readonly initialSize: number;
  /** Parses a copy of the bytes. Nothing is checked until a field or an inner layer is read. */
  parse(bytes: Uint8Array): P;
  /** Like `parse`, but without copying. The packet reads and writes `bytes` until it changes its size. */
  view(bytes: Uint8Array): P;
  /**
   * Creates a packet whose fields are zero or have their defaults. `content` can be its total size, which by
   * default is the smallest possible. If `content` is bytes, the packet is a copy of them instead.
   */
  create(content?: number | Uint8Array, options?: CreateOptions): P;
  /** Like `create`, but the new layer replaces the payload and the inner layers of `outer`. */
  createAfter(outer: Packet, content?: number | Uint8Array, options?: CreateOptions): P;
  /** Creates a new outermost layer around `inner`. The layers that were around `inner` are discarded. */
  createBefore(inner: Packet, options?: CreateOptions): P;
  /** Creates a new layer between `inner` and the layers around it, which are kept. */
  createInsertBefore(inner: Packet, options?: CreateOptions): P;
}

/** The TypeScript type of a packet type's layers, as in `type Reading = PacketOf<typeof Reading>`. */
export type PacketOf<Type> = Type extends PacketType<infer P> ? P : never;

export const LAYER_TYPE = Symbol('layer type');

export function layerTypeOf(type: PacketType): LayerType {
  const layerType = (type as { [LAYER_TYPE]?: LayerType } | undefined)?.[LAYER_TYPE];
  if (layerType === undefined) throw wrongType('type', 'a packet type from definePacket()', type);
  return layerType;
}
