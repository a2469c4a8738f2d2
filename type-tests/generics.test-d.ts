import type {
  BSDAddressingPolicy,
  Bytes,
  ClientSocketHandle,
  ConcreteSocketProtocol,
  MakeSocketPolicy,
  ProtocolClientSocketHandle,
  ProtocolServerSocketHandle,
  ServerSocketHandle,
  SocketHandle,
  SocketPolicy,
  TCPProtocol,
  TCPv4ClientSocketHandle,
  TCPv4Protocol,
  TCPv4ServerSocketHandle,
  UDPv4ClientSocketHandle,
} from 'polysock';
import { lengthPrefixed, toNodeStream, upgradeToTLS } from 'polysock';
import {
  type Connected,
  type Readable,
  type Stream,
  typeOf,
  type Unconnected,
  type Writable,
} from './support.js';

export async function copy<
  From extends MakeSocketPolicy<[Readable]>,
  To extends MakeSocketPolicy<[Writable, Connected]>,
>(from: ClientSocketHandle<From>, to: ClientSocketHandle<To>) {
  for await (const chunk of from) await to.write(chunk);
  // @ts-expect-error: the constraint does not make it writable
  from.write('');
  // @ts-expect-error: nor a stream
  from.readExactly(1);
  // @ts-expect-error: nor this one readable
  to.read();
}

export async function echo<P extends MakeSocketPolicy<[Readable, Writable, Unconnected]>>(
  socket: ClientSocketHandle<P>,
) {
  const { data, from } = await socket.readFrom();
  await socket.writeTo(from, data);
  // @ts-expect-error: unconnected
  socket.write(data);
}

export async function greet<P extends MakeSocketPolicy<[Connected, Writable]>>(
  server: ServerSocketHandle<P>,
) {
  await (await server.accept()).write('hello');
}

export function reduce<P extends MakeSocketPolicy<[Readable, Stream]>>(
  socket: ClientSocketHandle<P>,
): ClientSocketHandle<MakeSocketPolicy<[Readable]>> {
  return socket;
}

export async function receive<A extends BSDAddressingPolicy>(
  socket: ClientSocketHandle<MakeSocketPolicy<[A, Readable, Unconnected]>>,
) {
  // @ts-expect-error: not writable
  socket.writeTo('', '');
  return (await socket.readFrom()).data;
}

export function send<P extends SocketPolicy>(
  socket: ClientSocketHandle<MakeSocketPolicy<[P, Writable, Connected]>>,
) {
  return socket.write('');
}

declare function policyOf<P extends SocketPolicy>(socket: ClientSocketHandle<P>): P;
declare const tcp: TCPv4ClientSocketHandle;
declare const udp: UDPv4ClientSocketHandle;
declare const server: TCPv4ServerSocketHandle;

typeOf(policyOf(tcp)).is<TCPv4Protocol['policy']>();
typeOf(await receive(udp)).is<Bytes>();
send(tcp);
copy(udp, tcp);
echo(udp);
greet(server);
// @ts-expect-error: UDP has no peer to write to
copy(tcp, udp);
// @ts-expect-error: TCP is connected
echo(tcp);
// @ts-expect-error: a client does not accept
greet(tcp);

// A handle whose protocol is a type parameter converts as any other does.
export function overProtocol<Protocol extends ConcreteSocketProtocol>(
  client: ProtocolClientSocketHandle<Protocol>,
  listener: ProtocolServerSocketHandle<Protocol>,
): [
  ClientSocketHandle<Protocol['policy']>,
  ServerSocketHandle<Protocol['policy']>,
  SocketHandle<Protocol['policy']>,
] {
  return [client, listener, listener];
}

export function adapt<Protocol extends TCPProtocol>(client: ProtocolClientSocketHandle<Protocol>) {
  return [lengthPrefixed(client), toNodeStream(client), upgradeToTLS(client)];
}
