import type { FileHandle as OpenFile } from 'node:fs/promises';
import { checkInteger, refuseUnknownOptions, wrongType } from '../common/arguments.js';
import { checkWaitOptions, type WaitOptions } from '../common/signal.js';
import { signalOf } from '../handle/cancellation.js';
import { ClientHandle } from '../handle/client-handle.js';
import type { Socket } from '../handle/index.js';
import { CONNECTED, STREAM, WRITABLE } from '../handle/traits.js';
import { isPath } from './file-part.js';
import { FileSender } from './file-sender.js';

/** The options of `sendFile`. */
export interface SendFileOptions extends WaitOptions {
  /** The offset of the first byte. Defaults to 0, whatever the position of an open file. */
  readonly start?: number | undefined;
  /** How many bytes to send. Defaults to the rest of the file, at the size that it has when its turn comes. */
  readonly length?: number | undefined;
}

/**
 * Writes a file, in order with other writes, and gives the number of bytes. `file` is a path, a `file:` URL
 * or an open file, which stays open and keeps its position.
 *
 * It rejects with Node's error if the file cannot be read, with a `TypeError` if it is not a regular file,
 * and with `ERR_UNEXPECTED_EOF` if it is too short or shrinks. A failure or cancellation before the first
 * byte leaves the socket usable. A later one terminates the socket, since the peer has part of the file.
 *
 * The native engine uses `sendfile(2)`, 1 MiB at a time, for pieces whose first and last byte are in the page
 * cache. Other pieces are read on Node's thread pool, so that the event loop does not wait for the disk. The
 * bytes count in `state().bytesWritten` and as activity for `idleTimeoutMs`, but never in `unsentBytes`.
 */
export async function sendFile(
  handle: Socket<'stream' | 'writable'>,
  file: string | URL | OpenFile,
  options: SendFileOptions = {},
): Promise<number> {
  if (!(handle instanceof ClientHandle)) throw wrongType('handle', 'a client handle', handle);
  const { body, lease } = ClientHandle.partsFor(handle, WRITABLE | STREAM | CONNECTED, 'sendFile');
  ClientHandle.checkIO(handle, 0, 'sendFile');
  if (!isPath(file) && (typeof file?.stat !== 'function' || typeof file.read !== 'function'))
    throw wrongType('file', 'a path, or a FileHandle of node:fs/promises', file);
  checkWaitOptions(options);
  const { start = 0, length, signal: _signal, ...rest } = options;
  refuseUnknownOptions(rest, 'sendFile');
  checkInteger('start', start, 0);
  if (length !== undefined) checkInteger('length', length, 0);
  const sender = new FileSender(body, { file, start, length });
  try {
    await body.output.takeTurn(lease, signalOf(options), sender);
    return sender.sent;
  } finally {
    sender.stop();
  }
}
