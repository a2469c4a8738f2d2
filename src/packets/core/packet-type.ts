import { wrongType } from '../../common/arguments.js';
import type { LayerType } from './layer.js';
import type { FieldInfo } from './layout.js';
import type { Packet } from './packet.js';

/** The options of `create` and its relatives. */
export interface CreateOptions {
  /** With `false` the bytes stay zero: no defaults, and no initialiser. */
  readonly init?: boolean | undefined;
}

/** A protocol, as `definePacket` gives it: makes packets, and names their type in `find` and `is`. */
export interface PacketType<P extends Packet = Packet> {
  readonly name: string;
  readonly fields: readonly FieldInfo[];
  /** The size of the fields, or `undefined` if it depends on their content. */
  readonly fixedSize: number | undefined;
  /** The size of a new packet's fields and fixed trailer, which is the least that `create` takes. */
  readonly initialSize: number;
  /** A packet on a copy of the bytes. Nothing is checked until it is read. */
  parse(bytes: Uint8Array): P;
  /** A packet on these very bytes, until it changes its size. */
  view(bytes: Uint8Array): P;
  /** A new packet: minimal, or of a size, or with a copy of some bytes. */
  create(content?: number | Uint8Array, options?: CreateOptions): P;
  /** Like `create`, as the new payload of `outer`. */
  createAfter(outer: Packet, content?: number | Uint8Array, options?: CreateOptions): P;
  /** A new first layer around `inner`. The layers that were around it are discarded. */
  createBefore(inner: Packet, options?: CreateOptions): P;
  /** A new layer between `inner` and the layers around it. */
  createInsertBefore(inner: Packet, options?: CreateOptions): P;
}

/** The packets of a type: `type Reading = PacketOf<typeof Reading>`. */
export type PacketOf<Type> = Type extends PacketType<infer P> ? P : never;

export const LAYER_TYPE = Symbol('layer type');

export function layerTypeOf(type: PacketType): LayerType {
  const layerType = (type as { [LAYER_TYPE]?: LayerType } | undefined)?.[LAYER_TYPE];
  if (layerType === undefined) throw wrongType('type', 'a packet type from definePacket()', type);
  return layerType;
}
