import {
  ConnectedPacketSocketHandle,
  type ConnectedRawV4ClientSocketHandle,
  ConnectedRawV6ClientSocketHandle,
  type ConnectedUDPv4ClientSocketHandle,
  ConnectedUNDatagramClientSocketHandle,
  type Datagram,
  type DatagramInfo,
  type INet4SocketAddress,
  type INet6SocketAddress,
  type LLSocketAddress,
  type MACAddress,
  type MessageWithDescriptors,
  type NetworkInterface,
  PacketSocketHandle,
  type PacketStatistics,
  type PeerCredentials,
  RawV4ClientSocketHandle,
  type RawV6ClientSocketHandle,
  socketPair,
  TapSocketHandle,
  type TCPInfo,
  TCPv4ClientSocketHandle,
  TCPv4ServerSocketHandle,
  TunSocketHandle,
  UDPv4ClientSocketHandle,
  UNDatagramClientSocketHandle,
  UNSeqPacketClientSocketHandle,
  UNSeqPacketServerSocketHandle,
  type UNSocketAddress,
  UNStreamClientSocketHandle,
} from 'polysock';
import { type Equal, type Gated, holds, typeOf } from './support.js';

declare const v6: INet6SocketAddress;

// Members: each new name has those of the older protocol with the same policy.
type Unconnected = Gated<UDPv4ClientSocketHandle>;
type Connected = Gated<ConnectedUDPv4ClientSocketHandle>;
type Device = Exclude<Connected, 'bind' | 'local' | 'connect' | 'peer' | 'rcvbuf' | 'sndbuf'>;
holds<Equal<Gated<UNDatagramClientSocketHandle>, Unconnected>>();
holds<Equal<Gated<PacketSocketHandle>, Unconnected>>();
holds<Equal<Gated<RawV4ClientSocketHandle>, Unconnected>>();
holds<Equal<Gated<RawV6ClientSocketHandle>, Unconnected>>();
holds<Equal<Gated<ConnectedUNDatagramClientSocketHandle>, Connected>>();
holds<Equal<Gated<UNSeqPacketClientSocketHandle>, Connected>>();
holds<Equal<Gated<ConnectedPacketSocketHandle>, Connected>>();
holds<Equal<Gated<ConnectedRawV4ClientSocketHandle>, Connected>>();
holds<Equal<Gated<ConnectedRawV6ClientSocketHandle>, Connected>>();
holds<Equal<Gated<UNSeqPacketServerSocketHandle>, Gated<TCPv4ServerSocketHandle>>>();
holds<Equal<Gated<TunSocketHandle>, Device>>();
holds<Equal<Gated<TapSocketHandle>, Device>>();

// Unix
const mailbox = await UNDatagramClientSocketHandle.open({ bind: '@a', maxDatagramBytes: 1 });
typeOf(await mailbox.readFrom()).is<Datagram<UNSocketAddress>>();
typeOf(mailbox.protocol.peerCredentials).is<PeerCredentials>();
typeOf(await mailbox.protocol.readWithDescriptors()).is<MessageWithDescriptors | null>();
mailbox.protocol.writeWithDescriptors('', [0], { to: '@b' });
const server = await UNSeqPacketServerSocketHandle.open({ removeStale: true, receiveDescriptors: true });
typeOf(await server.accept()).is<UNSeqPacketClientSocketHandle>();
// @ts-expect-error: unconnected
UNDatagramClientSocketHandle.open({ connect: '@a' });
// @ts-expect-error: there is only one engine
UNDatagramClientSocketHandle.open({ engine: 'native' });
// @ts-expect-error: a stream has no datagrams
UNStreamClientSocketHandle.open({ maxDatagramBytes: 1 });

// Pairs
type Pair<Handle> = [Handle, Handle];
typeOf(await socketPair(UNStreamClientSocketHandle, { engine: 'native' })).is<
  Pair<UNStreamClientSocketHandle>
>();
typeOf(await socketPair(UNSeqPacketClientSocketHandle)).is<Pair<UNSeqPacketClientSocketHandle>>();
typeOf(await socketPair(ConnectedUNDatagramClientSocketHandle, { maxDatagramBytes: 1 })).is<
  Pair<ConnectedUNDatagramClientSocketHandle>
>();
// @ts-expect-error: not Unix
socketPair(TCPv4ClientSocketHandle);
// @ts-expect-error: unconnected
socketPair(UNDatagramClientSocketHandle);
// @ts-expect-error: a server
socketPair(UNSeqPacketServerSocketHandle);
// @ts-expect-error: a pair has its descriptors
socketPair(UNStreamClientSocketHandle, { fd: 3 });
// @ts-expect-error: a pair has its peer
socketPair(UNStreamClientSocketHandle, { connect: '@a' });

// Packet
const packet = await PacketSocketHandle.open({ interface: 'lo', etherType: 1, filter: [[6, 0, 0, 0]] });
typeOf(await packet.readFrom()).is<Datagram<LLSocketAddress>>();
typeOf(packet.protocol.statistics).is<PacketStatistics>();
typeOf(packet.protocol.interface).is<NetworkInterface | undefined>();
ConnectedPacketSocketHandle.open({ cooked: true, connect: 'lo', filter: '1\n6 0 0 0' });
// @ts-expect-error: an instruction has four numbers
packet.protocol.attachFilter([[6, 0, 0]]);
// @ts-expect-error: no such mode
packet.protocol.joinFanout(1, { mode: 'fastest' });
// @ts-expect-error: not IP
packet.protocol.ttl;

// Raw IP
const raw = await RawV4ClientSocketHandle.open({ ipProtocol: 1 });
typeOf(await raw.readFrom()).is<Datagram<INet4SocketAddress>>();
typeOf(raw.protocol.headerIncluded).is<boolean>();
typeOf(
  (await ConnectedRawV6ClientSocketHandle.open({ ipProtocol: 58, connect: v6 })).peer(),
).is<INet6SocketAddress>();
// @ts-expect-error: ipProtocol is required
RawV4ClientSocketHandle.open();
// @ts-expect-error: the wrong family
raw.writeTo(v6, '');

// TUN and TAP
const tap = await TapSocketHandle.open({ interface: 'tap%d' });
typeOf(tap.protocol.interface.hardwareAddress).is<MACAddress | undefined>();
tap.protocol.interface.hardwareAddress = '02:00:00:00:00:01';
TunSocketHandle.open({ fd: 3 });
// @ts-expect-error: no addresses
TunSocketHandle.open({ bind: 'tun0' });
// @ts-expect-error: not a socket
tap.protocol.mark;

// Engines and adopting
const udp = await UDPv4ClientSocketHandle.open({ engine: 'native', fd: 3 });
typeOf(udp).is<UDPv4ClientSocketHandle>();
typeOf(udp.protocol.infoOf(await udp.read())).is<DatagramInfo | undefined>();
typeOf(udp.protocol.getOption(1, 2)).is<number>();
typeOf(udp.protocol.getOption(1, 2, 4)).is<Buffer>();
typeOf((await TCPv4ClientSocketHandle.open({ fd: 3 })).protocol.info).is<TCPInfo>();
TCPv4ServerSocketHandle.open({ fd: 3 });
// @ts-expect-error: no such engine
UDPv4ClientSocketHandle.open({ engine: 'other' });
TCPv4ClientSocketHandle.open({ engine: 'native' });
