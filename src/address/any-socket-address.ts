import { bytesError, requireBytes } from './bytes.js';
import { INetSocketAddress } from './inet-socket-address.js';
import { requireText } from './input.js';
import { LLSocketAddress } from './ll-socket-address.js';
import { AF_INET, AF_INET6, AF_PACKET, AF_UNIX, readFamily } from './sockaddr.js';
import { SocketAddress, type SocketAddressType } from './socket-address.js';
import { UNSocketAddress } from './un-socket-address.js';

/**
 * The address type of a policy that names no family. Text is read as an IP or Unix address, and never as a
 * link address, because `eth0` is also a valid path.
 */
export const anySocketAddress: SocketAddressType = Object.freeze({
  name: 'SocketAddress',

  parse(text: string): SocketAddress {
    return looksLikeINet(requireText(text, 'a socket address'))
      ? INetSocketAddress.parse(text)
      : UNSocketAddress.parse(text);
  },

  fromBytes(bytes: Uint8Array): SocketAddress {
    requireBytes(bytes);
    // recvfrom reports an unbound Unix sender with a length of 0.
    const family = bytes.length === 0 ? AF_UNIX : readFamily(bytes);
    if (family === AF_INET || family === AF_INET6) return INetSocketAddress.fromBytes(bytes);
    if (family === AF_UNIX) return UNSocketAddress.fromBytes(bytes);
    if (family === AF_PACKET) return LLSocketAddress.fromBytes(bytes);
    throw bytesError(bytes, `family ${family} is not IPv4, IPv6, Unix or link`);
  },

  [Symbol.hasInstance]: (value: unknown) => value instanceof SocketAddress,
});

// A mistyped IP address must be an error, not the name of a new file.
function looksLikeINet(text: string): boolean {
  if (text.startsWith('@') || text.startsWith('\0') || text.includes('/')) return false;
  return text.includes(':') || /^[0-9]+\.[0-9.]+$/.test(text.trim());
}
