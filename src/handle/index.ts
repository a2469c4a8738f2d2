export type { WaitOptions } from '../common/signal.js';
export { checkSocketCast, dynamicSocketCast, type HandleName } from './casts.js';
export type { Message } from './client-input.js';
export { type FacetClass, SocketFacet } from './facet.js';
export type { HostAndPort } from './given-address.js';
export type {
  ClientSocketHandle,
  FileHandle,
  Listener,
  ServerSocketHandle,
  Socket,
  SocketHandle,
} from './handle-types.js';
export type {
  Bytes,
  Datagram,
  OutgoingDatagram,
  ReadOptions,
  SocketState,
  WriteData,
  WriteInput,
} from './members.js';
export { split } from './split.js';
