// A library with the DOM's types that emits declarations. None of these exports has a type written for it.
import * as sock from 'polysock';

declare const udp: sock.UDPv4ClientSocketHandle;
declare const tcp: sock.TCPv4ClientSocketHandle;

export const blob = new Blob([await udp.read(), (await udp.readFrom()).data, ...(await udp.readMany())]);
export const response = new Response(await tcp.readExactly(4));
export const digest = crypto.subtle.digest('SHA-256', await udp.read());
export const text = sock.toWebStreams(tcp).readable.pipeThrough(new TextDecoderStream());
export const inflated = sock.toWebStreams(tcp).readable.pipeThrough(new DecompressionStream('gzip'));
export const sent = blob.stream().pipeTo(sock.toWebStreams(tcp).writable);

let bytes = await udp.read();
bytes = Buffer.alloc(1) as Buffer;
export const plain: Buffer = bytes;
// @ts-expect-error: it is a Buffer, not `any`
bytes.nothing;

export const narrowed = (handle: sock.Socket) =>
  sock.checkSocketCast(handle, sock.StreamSocketPolicy) ? handle : undefined;
export const cast = <H extends sock.FileHandle>(handle: H) =>
  sock.dynamicSocketCast(handle, sock.StreamSocketPolicy);
export const guarded = <H extends sock.FileHandle>(handle: H) =>
  sock.checkSocketCast(handle, sock.StreamSocketPolicy) && handle;
export const stream = <P extends sock.StreamSocketPolicy>(handle: sock.ClientSocketHandle<P>) =>
  sock.toNodeStream(handle);
export const tagged = (listener: sock.Listener<'stream' | 'ip'>) => Object.assign(listener, { tag: 1 });
export const withProtocol = (handle: sock.ProtocolClientSocketHandle<sock.TLSProtocol>) =>
  Object.assign(handle, { tag: 1 });
export const options = (given: sock.ClientOpenOptions<sock.DatagramSocketPolicy>) =>
  Object.assign(given, { tag: 1 });
export const halves = sock.split(tcp);
export const open = sock.TLSServerSocketHandle.open;
export const parse = sock.INetSocketAddress;
export const connectedSender = <T>(handle: T & sock.Socket<'datagram' | 'connected' | 'writable'>) => handle;
export const sender = <T>(handle: T & sock.Socket<'datagram' | 'unconnected' | 'writable' | 'ip'>) => handle;
export const anyProtocol = <P extends sock.ConcreteSocketProtocol>(
  handle: sock.ProtocolClientSocketHandle<P>,
) => Object.assign(handle, { tag: 1 });
