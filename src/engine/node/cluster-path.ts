// A cluster worker makes a Unix path absolute, and the primary makes it relative to its own directory
// again. That can turn it into another name, or into none.

import { readlinkSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { MAX_PATH_BYTES } from './unix.js';

function primaryDirectory(): string {
  try {
    return readlinkSync(`/proc/${process.ppid}/cwd`);
  } catch {
    // A worker starts in the primary's directory, unless it is told otherwise.
    return process.cwd();
  }
}

/** The path that a worker must request so that the primary listens on exactly `path`, if there is one. */
export function pathForPrimary(path: string): string | undefined {
  if (process.platform === 'win32') return path;
  const directory = primaryDirectory();
  if (path.startsWith('\0')) {
    const absolute = resolve(directory, path);
    if (relative(directory, absolute) !== path) return undefined;
    return directory === process.cwd() ? path : absolute;
  }
  const absolute = resolve(path);
  const nearby = relative(directory, absolute);
  const used = absolute.length < nearby.length ? absolute : nearby;
  // The primary would take a number for a port and throw, and would cut a long path.
  return Number(used) >= 0 || Buffer.byteLength(used) > MAX_PATH_BYTES ? undefined : path;
}
