import type { Cursor, PacketType } from '../core/index.js';
import { uint8 } from '../parsers/index.js';
import { IPv4Packet } from './ipv4.js';
import { IPv6Packet } from './ipv6.js';

/** For a carrier that does not name its payload: the IP of the version that the bytes start with. */
export function ipTypeAt(at: Cursor): PacketType | undefined {
  const version = at.read(uint8) >> 4;
  return version === 4 ? IPv4Packet : version === 6 ? IPv6Packet : undefined;
}
