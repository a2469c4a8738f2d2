import type { Packet } from '../core/index.js';
import { layerOf } from '../core/packet.js';
import { uint32 } from '../parsers/index.js';
import { IPv4Packet } from './ipv4.js';
import { IPv6Packet } from './ipv6.js';
import { jumboLengthAt } from './ipv6-option-search.js';

/**
 * Whether an ICMP error quotes only the start of a packet. Its lengths and checksums must then be left alone.
 */
export function hasCutQuote(error: Packet): boolean {
  const ip = error.next();
  if (!ip?.is(IPv4Packet) && !ip?.is(IPv6Packet)) return false;
  // An incomplete header proves that the quote is partial, even if the IP length was adjusted to match it.
  if (ip.size < ip.packetType.initialSize || layerOf(ip.last()).payloadBegin() < 0) return true;
  if (ip.is(IPv4Packet)) return ip.size < ip.length;
  return ip.size < IPv6Packet.initialSize + (ip.payloadLength || (jumboLengthAt(ip)?.read(uint32) ?? 0));
}
