export type { SocketKind } from '../engine/binding/sockets.js';
export type {
  MemoryChunkSize,
  MemoryDatagramOptions,
  MemoryFault,
  MemoryStreamOptions,
} from '../engine/memory/settings.js';
export type { DatagramInfo } from '../engine/native/ancillary.js';
export type { OutgoingDatagramInfo } from '../engine/native/departure.js';
export type { DatagramErrorReport } from '../engine/native/error-queue.js';
export type { PacketStatistics } from '../engine/options/packet.js';
export type { PeerCredentials } from '../engine/options/socket.js';
export type { TCPInfo } from '../engine/options/tcp-info.js';
export { BSDSocketProtocol } from './bsd-facet.js';
export { ConcreteSocketProtocol } from './concrete-socket-protocol.js';
export { DatagramSocketProtocol } from './datagram-facet.js';
export type { ClientEngineFor, ClientEventsFor } from './engine-types.js';
export type { INetBindOptions } from './inet/bind-options.js';
export * from './inet/connected-udp.js';
export type { PathMtuDiscovery } from './inet/inet-facet.js';
export { INetSocketProtocol } from './inet/inet-facet.js';
export * from './inet/multicast-facet.js';
export * from './inet/ping.js';
export * from './inet/raw.js';
export * from './inet/raw-facet.js';
export * from './inet/tcp.js';
export type { TCPClientOptions, TCPServerOptions } from './inet/tcp-engines.js';
export * from './inet/tcp-facet.js';
export * from './inet/udp.js';
export type { UDPOptions } from './inet/udp-base.js';
export * from './inet/urgent-facet.js';
export type { BPFInstruction, BPFProgram } from './link/bpf.js';
export * from './link/network-interface.js';
export * from './link/packet.js';
export * from './link/packet-facet.js';
export * from './link/tun-tap.js';
export * from './memory/memory-facet.js';
export * from './memory/pairs.js';
export { type NativeOptions, NativeSocketProtocol, type UNOptions } from './native-socket-protocol.js';
export type { ClientOpenOptions, ServerOpenOptions } from './open-options.js';
export {
  type ClientHandleName,
  type OpenableHandle,
  ProtocolClientSocketHandle,
  ProtocolServerSocketHandle,
  type ServerHandleName,
} from './protocol-handles.js';
export type { TLSClientOptions, TLSContextOptions, TLSServerOptions } from './tls/options.js';
export * from './tls/tls.js';
export { TLSSocketProtocol } from './tls/tls-facet.js';
export * from './unix/datagram.js';
export * from './unix/pair.js';
export * from './unix/stream.js';
export * from './unix/unix-facet.js';
