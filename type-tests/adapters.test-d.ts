import type * as node from 'node:stream';
import {
  type ClientSocketHandle,
  delimited,
  fromNodeStream,
  type INet4SocketAddress,
  lengthPrefixed,
  type MakeSocketPolicy,
  type NodeSocketStream,
  TCPv4ClientSocketHandle,
  type TCPv4ServerSocketHandle,
  toNodeStream,
  toWebStreams,
  UDPv4ClientSocketHandle,
} from 'polysock';
import {
  type Assignable,
  type Connected,
  type Datagrams,
  type Equal,
  fails,
  holds,
  type Readable,
  type Stream,
  typeOf,
  type Writable,
} from './support.js';

type Source = MakeSocketPolicy<[Stream, Connected, Readable]>;
type Both = MakeSocketPolicy<[Source, Writable]>;
type Messages = ClientSocketHandle<MakeSocketPolicy<[Datagrams, Connected, Readable, Writable]>>;

declare const tcp: TCPv4ClientSocketHandle;
declare const udp: UDPv4ClientSocketHandle;
declare const server: TCPv4ServerSocketHandle;
declare const source: ClientSocketHandle<Source>;
declare const sink: ClientSocketHandle<MakeSocketPolicy<[Stream, Connected, Writable]>>;

// Halves follow the policy.
typeOf(toNodeStream(tcp)).is<NodeSocketStream>();
typeOf(toNodeStream(source)).is<node.Readable>();
typeOf(toNodeStream(sink)).is<node.Writable>();
const web = { both: toWebStreams(tcp), source: toWebStreams(source), sink: toWebStreams(sink) };
holds<Equal<keyof typeof web.both, 'readable' | 'writable'>>();
holds<Equal<keyof typeof web.source, 'readable'>>();
holds<Equal<keyof typeof web.sink, 'writable'>>();

// @ts-expect-error a datagram handle
toNodeStream(udp);
// @ts-expect-error a datagram handle
toWebStreams(udp);
// @ts-expect-error a datagram handle
lengthPrefixed(udp);
// @ts-expect-error framed already
delimited(lengthPrefixed(tcp));
// @ts-expect-error a server
toNodeStream(server);

// A framed handle changes its framing, and nothing else.
const framed = lengthPrefixed(tcp);
typeOf(framed.peer()).is<INet4SocketAddress>();
holds<Assignable<typeof framed, Messages>>();
fails<Assignable<typeof framed, typeof source>>();
// @ts-expect-error read-only
delimited(source).write('a');

declare const duplex: node.Duplex;
declare const readable: node.Readable;
declare const writable: node.Writable;
typeOf(toNodeStream(fromNodeStream(duplex))).is<NodeSocketStream>();
typeOf(toNodeStream(fromNodeStream(readable))).is<node.Readable>();
typeOf(toNodeStream(fromNodeStream(writable))).is<node.Writable>();

declare const netSocket: import('node:net').Socket;
declare const dgramSocket: import('node:dgram').Socket;
TCPv4ClientSocketHandle.open({ socket: netSocket });
UDPv4ClientSocketHandle.open({ socket: dgramSocket });
// @ts-expect-error the wrong kind of socket
TCPv4ClientSocketHandle.open({ socket: dgramSocket });

export async function genericSource<P extends Source>(handle: ClientSocketHandle<P>) {
  toNodeStream(handle).pipe(writable);
  toWebStreams(handle).readable.getReader();
  await delimited(handle).readMany();
}

export async function genericBoth<P extends Both>(handle: ClientSocketHandle<P>): Promise<Messages> {
  toNodeStream(handle).end();
  toWebStreams(handle).writable.getWriter();
  await lengthPrefixed(handle).write('a');
  return lengthPrefixed(handle);
}
