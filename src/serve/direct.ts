// What `relay` and `sendFile` share for bytes that go past a handle's queues.

import { errnoName } from '../engine/binding/binding.js';
import { innermost } from '../engine/chooser/late-client.js';
import { NativeStreamEngine } from '../engine/native/stream-engine.js';
import type { ClientBody } from '../handle/client-body.js';

/** Errors that say nothing about the connection. Copying then works, or meets the real fault. */
const CANNOT = ['EINVAL', 'ENOSYS', 'ENOTSUP', 'EPERM', 'ENOMEM', 'EIO', 'EBADF', 'EOVERFLOW', 'ESTALE'];

export function mustCopy(result: number): boolean {
  return result < 0 && CANNOT.includes(errnoName(result));
}

export function nativeEngineOf(body: ClientBody): NativeStreamEngine | undefined {
  const engine = innermost(body.engine);
  return engine instanceof NativeStreamEngine ? engine : undefined;
}

export function countWritten(body: ClientBody, count: number): void {
  body.output.hasWritten = true;
  body.output.bytesWritten += count;
  body.idle?.moved();
}
