import { DataPacket } from '../core/define-packet.js';
import type { Parser } from '../core/parser.js';

/**
 * Encodes a value in a scratch packet and returns the bytes, so that an invalid value cannot damage the real
 * one.
 */
export function encodeInScratch<Input>(parser: Parser<unknown, Input>, value: Input): Uint8Array {
  const scratch = DataPacket.create(parser.initialSize);
  parser.init?.(scratch.cursor);
  parser.set(scratch.cursor, value);
  return scratch.data;
}
