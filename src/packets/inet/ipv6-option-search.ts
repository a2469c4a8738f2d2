import type { Cursor, Packet } from '../core/index.js';
import { uint8 } from '../parsers/index.js';

export const PAD1 = 0;
export const JUMBO_PAYLOAD = 194;
export const HOME_ADDRESS = 201;
const HOP_BY_HOP = 0;
const IPV6_HEADER_BYTES = 40;

/**
 * Finds the value of an option with this type and size in the options header at `header`. It does not throw
 * on a malformed header.
 */
export function findOption(header: Cursor, type: number, size: number): Cursor | undefined {
  if (!header.check(2)) return undefined;
  const bytes = header.bytes(Math.min(header.remaining, 8 * (header.read(uint8, 1) + 1)));
  for (
    let at = 2;
    at + 2 + size <= bytes.length;
    at += bytes[at] === PAD1 ? 1 : 2 + (bytes[at + 1] as number)
  )
    if (bytes[at] === type && bytes[at + 1] === size) return header.at(at + 2);
  return undefined;
}

/** Finds the 32-bit payload length of a jumbogram (RFC 2675), if the packet has one. */
export function jumboLengthAt(ip: Packet & { nextHeader: number }): Cursor | undefined {
  if (ip.nextHeader !== HOP_BY_HOP) return undefined;
  return findOption(ip.cursor.at(IPV6_HEADER_BYTES), JUMBO_PAYLOAD, 4);
}
