import { DataPacket } from '../core/define-packet.js';
import type { Parser } from '../core/parser.js';

/** The bytes of a new field with this value. Building it apart lets a wrong value leave the packet as it was. */
export function encodeApart<Input>(parser: Parser<unknown, Input>, value: Input): Uint8Array {
  const scratch = DataPacket.create(parser.initialSize);
  parser.init?.(scratch.cursor);
  parser.set(scratch.cursor, value);
  return scratch.data;
}
