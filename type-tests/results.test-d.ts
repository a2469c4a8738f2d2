import type {
  Bytes,
  ClientSocketHandle,
  ConnectedUDPClientSocketHandle,
  Datagram,
  INet4SocketAddress,
  INet6SocketAddress,
  INetSocketAddress,
  MakeSocketPolicy,
  ServerSocketHandle,
  SocketAddress,
  TCPv4ClientSocketHandle,
  TCPv4ServerSocketHandle,
  UDPv6ClientSocketHandle,
  UNSocketAddress,
  UNStreamClientSocketHandle,
} from 'polysock';
import { type Connected, type Readable, typeOf, type Unconnected, type Writable } from './support.js';

declare const tcp: TCPv4ClientSocketHandle;
declare const udp: UDPv6ClientSocketHandle;
declare const connectedUdp: ConnectedUDPClientSocketHandle;
declare const unix: UNStreamClientSocketHandle;
declare const source: ClientSocketHandle<MakeSocketPolicy<[Readable]>>;
declare const mailbox: ClientSocketHandle<MakeSocketPolicy<[Readable, Writable, Unconnected]>>;
declare const v4: INet4SocketAddress;

typeOf(tcp.local()).is<INet4SocketAddress>();
typeOf(tcp.peer()).is<INet4SocketAddress>();
typeOf(unix.peer()).is<UNSocketAddress>();
typeOf(connectedUdp.peer()).is<INetSocketAddress>();
typeOf(await udp.readFrom()).is<Datagram<INet6SocketAddress>>();
typeOf(udp.tryReadFrom()).is<Datagram<INet6SocketAddress> | undefined>();
typeOf(await udp.readManyFrom()).is<Datagram<INet6SocketAddress>[]>();
for await (const { from } of udp.datagrams()) typeOf(from).is<INet6SocketAddress>();
typeOf((await mailbox.readFrom()).from).is<SocketAddress>();
mailbox.writeTo(v4, '');
// @ts-expect-error: the wrong family
udp.writeTo(v4, '');
// @ts-expect-error: the wrong family
udp.writeManyTo([{ to: v4, data: '' }]);
// @ts-expect-error: the wrong family
unix.connect(v4);

// Only what may be a connection can end.
typeOf(await tcp.read()).is<Bytes | null>();
typeOf(await source.read()).is<Bytes | null>();
typeOf(await connectedUdp.readMany()).is<Bytes[] | null>();
typeOf(await tcp.readInto(new Uint8Array())).is<number | null>();
typeOf(tcp.tryRead()).is<Bytes | null | undefined>();
typeOf(await udp.read()).is<Bytes>();
typeOf(await udp.readMany()).is<Bytes[]>();
typeOf(await udp.readInto(new Uint8Array())).is<number>();
typeOf(udp.tryRead()).is<Bytes | undefined>();
for await (const chunk of tcp) typeOf(chunk).is<Bytes>();

typeOf(tcp.share()).is<TCPv4ClientSocketHandle>();
typeOf(source.unref()).is<typeof source>();

declare const server: TCPv4ServerSocketHandle;
declare const reduced: ServerSocketHandle<MakeSocketPolicy<[Connected, Readable]>>;
typeOf(await server.accept()).is<TCPv4ClientSocketHandle>();
typeOf(await server.acceptFrom()).is<{ client: TCPv4ClientSocketHandle; from: INet4SocketAddress }>();
for await (const client of server) typeOf(client).is<TCPv4ClientSocketHandle>();
typeOf(await reduced.accept()).is<ClientSocketHandle<MakeSocketPolicy<[Connected, Readable]>>>();
typeOf((await reduced.acceptFrom()).from).is<SocketAddress>();
