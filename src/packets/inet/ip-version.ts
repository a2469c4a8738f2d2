import type { Cursor, PacketType } from '../core/index.js';
import { uint8 } from '../parsers/index.js';
import { IPv4Packet } from './ipv4.js';
import { IPv6Packet } from './ipv6.js';

/** Chooses IPv4 or IPv6 by the version in the first byte, for protocols that do not name their payload. */
export function ipTypeAt(at: Cursor): PacketType | undefined {
  const version = at.read(uint8) >> 4;
  return version === 4 ? IPv4Packet : version === 6 ? IPv6Packet : undefined;
}
