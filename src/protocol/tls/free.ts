import type { MessagePort } from 'node:worker_threads';

/** Below this size freeing costs more than it saves. */
const LEAST_BYTES = 128 * 1024;

let closedPort: MessagePort | undefined;

/**
 * Frees a large buffer now. `node:tls` makes a new one for the ciphertext of each write. Left to the garbage
 * collector, each would take fresh pages from the kernel, which costs about as much as encrypting them.
 */
export function freeIfLarge(bytes: Uint8Array): void {
  if (bytes.length < LEAST_BYTES || bytes.length !== bytes.buffer.byteLength) return;
  if (closedPort === undefined) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  try {
    // What is transferred to a closed port is dropped. Node 20 has no `ArrayBuffer.prototype.transfer`.
    closedPort.postMessage(undefined, [bytes.buffer as ArrayBuffer]);
  } catch {
    // Node may forbid the transfer, and then the garbage collector frees it.
  }
}
