// The options that engines must recognise, because Node's built-ins can set them.
import { flagOption, intOption, type SocketOption } from './socket-option.js';

export const SOL_IP = 0;
export const SOL_SOCKET = 1;
export const SOL_TCP = 6;
export const SOL_IPV6 = 41;

export function byFamily<Value>(ipv4: SocketOption<Value>, ipv6: SocketOption<Value>): SocketOption<Value> {
  return { ...ipv4, ipv6 };
}

export const SO_REUSEADDR = flagOption('SO_REUSEADDR', SOL_SOCKET, 2);
export const SO_BROADCAST = flagOption('SO_BROADCAST', SOL_SOCKET, 6);
export const SO_SNDBUF = intOption('SO_SNDBUF', SOL_SOCKET, 7);
export const SO_RCVBUF = intOption('SO_RCVBUF', SOL_SOCKET, 8);
export const SO_KEEPALIVE = flagOption('SO_KEEPALIVE', SOL_SOCKET, 9);
export const SO_REUSEPORT = flagOption('SO_REUSEPORT', SOL_SOCKET, 15);

export const TCP_NODELAY = flagOption('TCP_NODELAY', SOL_TCP, 1);
export const TCP_KEEPIDLE = intOption('TCP_KEEPIDLE', SOL_TCP, 4);
/** `MAX_TCP_KEEPIDLE` and `MAX_TCP_KEEPINTVL` in the kernel. */
export const MAX_KEEPALIVE_SECONDS = 32_767;

export const IPV6_V6ONLY = flagOption('IPV6_V6ONLY', SOL_IPV6, 26);
export const IP_TTL = byFamily(intOption('IP_TTL', SOL_IP, 2), intOption('IPV6_UNICAST_HOPS', SOL_IPV6, 16));
export const IP_MULTICAST_TTL = byFamily(
  intOption('IP_MULTICAST_TTL', SOL_IP, 33),
  intOption('IPV6_MULTICAST_HOPS', SOL_IPV6, 18),
);
export const IP_MULTICAST_LOOP = byFamily(
  flagOption('IP_MULTICAST_LOOP', SOL_IP, 34),
  flagOption('IPV6_MULTICAST_LOOP', SOL_IPV6, 19),
);
