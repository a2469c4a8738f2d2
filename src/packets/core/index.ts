export { type Annotation, defineAnnotation } from './annotation.js';
export type { Cursor } from './cursor.js';
export { DataPacket, definePacket, type PacketDefinition, type PacketWith } from './define-packet.js';
export { InvalidPacketChainError, PacketError, TruncatedPacketError } from './errors.js';
export type { FinalizeOptions } from './finalize.js';
export type { FieldInfo } from './layout.js';
export { Packet } from './packet.js';
export type { CreateOptions, PacketOf, PacketType } from './packet-type.js';
export type { AnyParser, InputOf, Parser, ValueOf } from './parser.js';
export {
  etherTypes,
  ipTypes,
  linkTypes,
  type RegisterOptions,
  type Registration,
  Registry,
} from './registry.js';
export type { FieldInputs, Fields, FieldValues, View } from './view.js';
