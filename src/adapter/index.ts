export * from './framing/delimited.js';
export type { FramedPolicy } from './framing/framed-engine.js';
export * from './framing/length-prefixed.js';
export * from './from-node-stream.js';
export type { AdapterOptions } from './handle-over.js';
export * from './node-stream.js';
export type { NodeSocketStream } from './socket-stream.js';
export * from './tls/upgrade.js';
export * from './web-streams.js';
