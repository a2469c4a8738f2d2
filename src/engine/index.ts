export type {
  Attachment,
  ClientEngine,
  ClientEvents,
  ConnectRequest,
  Engine,
  ServerEngine,
  ServerEvents,
} from './engine.js';
export { DuplexEngine } from './node/duplex-engine.js';
export { flagOption, intOption, type SocketOption } from './options/option.js';
export { SocketError, type SocketErrorDetails } from './socket-error.js';
