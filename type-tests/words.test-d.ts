import {
  type AddressOf,
  type ClientEngineFor,
  type ClientEvents,
  type ClientEventsFor,
  type ClientSocketHandle,
  checkSocketCast,
  DatagramSocketPolicy,
  dynamicSocketCast,
  INet4AddressingPolicy,
  type INet4SocketAddress,
  type INet6SocketAddress,
  INetAddressingPolicy,
  type INetSocketAddress,
  type Listener,
  makeSocketPolicy,
  type ServerSocketHandle,
  type Socket,
  StreamSocketPolicy,
  split,
  TCPv4ClientSocketHandle,
  type TCPv4ServerSocketHandle,
  type UDPv4ClientSocketHandle,
  type UNStreamClientSocketHandle,
} from 'polysock';
import { type Assignable, type Equal, fails, type Gated, holds, typeOf } from './support.js';

declare const tcp: TCPv4ClientSocketHandle;
declare const udp: UDPv4ClientSocketHandle;
declare const server: TCPv4ServerSocketHandle;

type TwoWay = 'stream' | 'readable' | 'writable';
type Same<A, B> = [Assignable<A, B>, Assignable<B, A>, Equal<Gated<A>, Gated<B>>] extends [true, true, true]
  ? true
  : false;

// Words and policies are two spellings of one type.
holds<Same<Socket, ClientSocketHandle>>();
holds<Same<Socket<TwoWay>, ClientSocketHandle<StreamSocketPolicy>>>();
holds<Same<Listener<TwoWay>, ServerSocketHandle<StreamSocketPolicy>>>();
holds<
  Same<Socket<'datagram' | 'unconnected' | 'readable' | 'writable'>, ClientSocketHandle<DatagramSocketPolicy>>
>();
holds<Same<Socket<'stream'>, Socket<'stream' | 'connected'>>>();
holds<Same<Socket<'addressed' | 'ip' | 'ipv4'>, Socket<'ipv4'>>>();
holds<Equal<Gated<Socket<'buffered'>>, 'rcvbuf' | 'sndbuf'>>();
holds<Assignable<TCPv4ClientSocketHandle, Socket<TwoWay | 'ipv4' | 'buffered'>>>();
holds<Assignable<TCPv4ServerSocketHandle, Listener<'readable' | 'ip'>>>();
holds<Assignable<UNStreamClientSocketHandle | TCPv4ClientSocketHandle, Socket<'unix' | 'ip'>>>();
holds<Assignable<UDPv4ClientSocketHandle | TCPv4ClientSocketHandle, Socket<'stream' | 'datagram'>>>();
fails<Assignable<TCPv4ClientSocketHandle, Socket<'ipv6'>>>();
fails<Assignable<TCPv4ClientSocketHandle, Socket<'link'>>>();
fails<Assignable<UDPv4ClientSocketHandle, Socket<'stream'>>>();
fails<Assignable<TCPv4ServerSocketHandle, Socket>>();
// @ts-expect-error: no such word
export type Misspelt = Socket<'writeable'>;

export async function greet(listener: Listener<'stream' | 'writable' | 'ip'>): Promise<void> {
  const client = await listener.accept();
  typeOf(client.peer()).is<INetSocketAddress>();
  await client.writeMany(['text', new ArrayBuffer(1), new DataView(new ArrayBuffer(1)), new Float64Array(1)]);
  // @ts-expect-error: nothing says that it is readable
  await client.read();
}
await tcp.readInto(new ArrayBuffer(8));
await udp.writeManyTo([{ data: new Uint16Array(1), to: udp.local() }]);

// Halves
const { reader, writer } = split(tcp);
typeOf(reader.peer()).is<INet4SocketAddress>();
holds<Assignable<typeof reader, Socket<'stream' | 'readable'>>>();
holds<Assignable<typeof writer, Socket<'stream' | 'writable'>>>();
fails<Assignable<typeof reader, Socket<'writable'>>>();
fails<Assignable<typeof writer, Socket<'readable'>>>();
export const splitAny = (stream: Socket<TwoWay>) => split(stream).writer.write('x');
// @ts-expect-error: it has no one peer
split(udp);
// @ts-expect-error: it has one direction only
split(reader);

// Narrowing
export async function either(handle: TCPv4ClientSocketHandle | UDPv4ClientSocketHandle): Promise<void> {
  if (handle instanceof TCPv4ClientSocketHandle) await handle.write('x');
  else await handle.writeTo('127.0.0.1:9', 'x');
}
typeOf(await server.accept()).is<TCPv4ClientSocketHandle>();

export function portOf(stream: Socket<'stream'>): number | undefined {
  return checkSocketCast(stream, makeSocketPolicy(INetAddressingPolicy)) ? stream.peer().port : undefined;
}

export const castInGenericCode = <H extends Socket>(handle: H) =>
  dynamicSocketCast(handle, StreamSocketPolicy).write('x');

// Engines
const MAIL = makeSocketPolicy(DatagramSocketPolicy, INet4AddressingPolicy);
declare const ipv6: INet6SocketAddress;

export class Echo implements ClientEngineFor<typeof MAIL> {
  events!: ClientEventsFor<typeof MAIL>;
  start(events: ClientEventsFor<typeof MAIL>): void {
    this.events = events;
  }
  write(data: Uint8Array, to: AddressOf<typeof MAIL>): boolean {
    this.events.data(data.slice(), to);
    // @ts-expect-error: no sender
    this.events.data(data);
    // @ts-expect-error: a sender of another family
    this.events.data(data, ipv6);
    return true;
  }
  close(): void {}
}
holds<Assignable<Echo, import('polysock').ClientEngine>>();

// @ts-expect-error: a writable policy needs `write`
export class Mute implements ClientEngineFor<typeof MAIL> {
  start(_: ClientEventsFor<typeof MAIL>): void {}
  close(): void {}
}
holds<Equal<ClientEventsFor<StreamSocketPolicy>, ClientEvents>>();
