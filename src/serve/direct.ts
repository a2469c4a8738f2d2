// Helpers for `splice` and `sendfile`, which move bytes inside the kernel and so bypass a handle's queues.

import { errnoName } from '../engine/binding/binding.js';
import { innermost } from '../engine/chooser/late-client.js';
import { NativeStreamEngine } from '../engine/native/stream-engine.js';
import type { ClientBody } from '../handle/client-body.js';

/**
 * These errors mean that the system call does not suit this file or socket. The caller then copies the bytes,
 * which either works or meets the real fault.
 */
const UNSUITABLE_CALL = [
  'EINVAL',
  'ENOSYS',
  'ENOTSUP',
  'EPERM',
  'ENOMEM',
  'EIO',
  'EBADF',
  'EOVERFLOW',
  'ESTALE',
];

export function mustCopy(result: number): boolean {
  return result < 0 && UNSUITABLE_CALL.includes(errnoName(result));
}

export function nativeEngineOf(body: ClientBody): NativeStreamEngine | undefined {
  const engine = innermost(body.engine);
  return engine instanceof NativeStreamEngine ? engine : undefined;
}

/** Updates the counts and the idle timer as an ordinary write would. */
export function countWritten(body: ClientBody, count: number): void {
  body.output.hasWritten = true;
  body.output.bytesWritten += count;
  body.idle?.moved();
}
