import type { Packet } from '../core/index.js';
import { IPv4Packet } from './ipv4.js';
import { IPv6Packet } from './ipv6.js';

/** Whether an ICMP error quotes only the start of a packet, whose lengths and checksums describe the whole. */
export function hasCutQuote(error: Packet): boolean {
  const ip = error.next();
  if (ip?.is(IPv4Packet)) return ip.size < IPv4Packet.initialSize || ip.size < ip.length;
  const { initialSize } = IPv6Packet;
  return ip?.is(IPv6Packet) === true && (ip.size < initialSize || ip.size < initialSize + ip.payloadLength);
}
