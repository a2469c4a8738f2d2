// Each export is refused. The comment above it has what the first two lines of the error must say.
import type * as sock from 'polysock';

declare const udp: sock.UDPv4ClientSocketHandle;
declare const connectedUdp: sock.ConnectedUDPv4ClientSocketHandle;
declare const tcp6: sock.TCPv6ClientSocketHandle;
declare const server: sock.TCPv4ServerSocketHandle;
declare const source: sock.Socket<'readable' | 'stream'>;

// Needs<"framing", StreamFramingPolicy>
export const framing: sock.Socket<'stream'> = udp;
// Needs<"framing", StreamFramingPolicy>
export const readyMade: sock.ClientSocketHandle<sock.StreamSocketPolicy> = udp;
// Needs<"communication", UnconnectedCommunicationPolicy>
export const communication: sock.Socket<'unconnected'> = connectedUdp;
// Needs<"write", WritablePolicy>
export const direction: sock.Socket<'writable'> = source;
// Needs<"addressing", INet4AddressingPolicy>
export const family: sock.Socket<'ipv4'> = tcp6;
// NeedsRole<"client">
export const client: sock.Socket = server;
// NeedsRole<"server">
export const listener: sock.Listener = tcp6;
// Property 'write' does not exist on type 'UDPv4ClientSocketHandle'
export const unconnected = udp.write;
// Property 'write' does not exist on type 'Socket<
export const reduced = source.write;
