export type { WaitOptions } from '../common/signal.js';
export { checkSocketCast, dynamicSocketCast, type HandleName } from './casts.js';
export type { Message } from './client-input.js';
export { type FacetClass, SocketFacet } from './facet.js';
export type { ClientSocketHandle, FileHandle, ServerSocketHandle, SocketHandle } from './handle-types.js';
export type { Datagram, OutgoingDatagram, ReadOptions, SocketState, WriteData } from './members.js';
