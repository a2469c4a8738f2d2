// The options of IP sockets. Those made by `byFamily` stand for both the IPv4 and the IPv6 one.
import { byFamily, flagOption, intOption, type SocketOption } from './option.js';

export const SOL_IP = 0;
export const SOL_IPV6 = 41;
const SOL_RAW = 255;

function intOfBoth(name: string, code: number, ipv6Name: string, ipv6Code: number): SocketOption<number> {
  return byFamily(intOption(name, SOL_IP, code), intOption(ipv6Name, SOL_IPV6, ipv6Code));
}

function flagOfBoth(name: string, code: number, ipv6Name: string, ipv6Code: number): SocketOption<boolean> {
  return byFamily(flagOption(name, SOL_IP, code), flagOption(ipv6Name, SOL_IPV6, ipv6Code));
}

export const IP_TOS = intOfBoth('IP_TOS', 1, 'IPV6_TCLASS', 67);
export const IP_TTL = intOfBoth('IP_TTL', 2, 'IPV6_UNICAST_HOPS', 16);
export const IP_HDRINCL = flagOfBoth('IP_HDRINCL', 3, 'IPV6_HDRINCL', 36);
export const IP_PKTINFO = flagOfBoth('IP_PKTINFO', 8, 'IPV6_RECVPKTINFO', 49);
export const IP_MTU_DISCOVER = intOfBoth('IP_MTU_DISCOVER', 10, 'IPV6_MTU_DISCOVER', 23);
export const IP_RECVERR = flagOfBoth('IP_RECVERR', 11, 'IPV6_RECVERR', 25);
export const IP_RECVTTL = flagOfBoth('IP_RECVTTL', 12, 'IPV6_RECVHOPLIMIT', 51);
export const IP_RECVTOS = flagOfBoth('IP_RECVTOS', 13, 'IPV6_RECVTCLASS', 66);
export const IP_MTU = intOfBoth('IP_MTU', 14, 'IPV6_MTU', 24);
export const IP_FREEBIND = flagOfBoth('IP_FREEBIND', 15, 'IPV6_FREEBIND', 78);
export const IP_TRANSPARENT = flagOfBoth('IP_TRANSPARENT', 19, 'IPV6_TRANSPARENT', 75);
export const IP_BIND_ADDRESS_NO_PORT = flagOption('IP_BIND_ADDRESS_NO_PORT', SOL_IP, 24);
export const IP_MULTICAST_TTL = intOfBoth('IP_MULTICAST_TTL', 33, 'IPV6_MULTICAST_HOPS', 18);
export const IP_MULTICAST_LOOP = flagOfBoth('IP_MULTICAST_LOOP', 34, 'IPV6_MULTICAST_LOOP', 19);

export const IPV6_V6ONLY = flagOption('IPV6_V6ONLY', SOL_IPV6, 26);
export const IPV6_CHECKSUM = intOption('IPV6_CHECKSUM', SOL_RAW, 7);
