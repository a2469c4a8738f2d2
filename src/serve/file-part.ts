import type { FileHandle } from 'node:fs/promises';
import { invalidArgument } from '../common/arguments.js';
import { nodeFiles } from '../common/builtins.js';
import { quote } from '../common/text.js';
import { failure } from '../engine/socket-error.js';

/** What `sendFile` was asked for. */
export interface FilePart {
  readonly file: string | URL | FileHandle;
  readonly start: number;
  readonly length: number | undefined;
}

export function isPath(file: unknown): file is string | URL {
  return typeof file === 'string' || file instanceof URL;
}

function nameOf({ file }: FilePart): string {
  return isPath(file) ? `the file ${quote(String(file))}` : 'the file';
}

export function tooShort(part: FilePart, size: number, end: number): Error {
  const reason = `${nameOf(part)} has ${size} bytes, but "start" and "length" need ${end}`;
  return failure('ERR_UNEXPECTED_EOF', 'sendFile', {}, reason);
}

/** Runs `use` on the open file, once the part is known to lie in it. Closes the file only if it opened it. */
export async function withRange(
  part: FilePart,
  use: (file: FileHandle, start: number, end: number) => Promise<void>,
): Promise<void> {
  const { file: given, start, length } = part;
  const { open, constants } = nodeFiles();
  // Without the second flag, opening a named pipe would wait for a writer.
  const file = isPath(given) ? await open(given, constants.O_RDONLY | constants.O_NONBLOCK) : given;
  try {
    const status = await file.stat();
    if (!status.isFile()) throw invalidArgument(`sendFile: ${nameOf(part)} is not a regular file`);
    const end = length === undefined ? Math.max(start, status.size) : start + length;
    if (end > status.size) throw tooShort(part, status.size, end);
    await use(file, start, end);
  } finally {
    if (file !== given) await file.close();
  }
}
