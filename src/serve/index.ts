export type { ServeContext } from './client-tasks.js';
export { type RelayCounts, relay } from './relay.js';
export { type SendFileOptions, sendFile } from './send-file.js';
export { type ServeOptions, serve } from './serve.js';
