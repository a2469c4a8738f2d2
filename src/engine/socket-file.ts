// The file that binding a Unix socket to a path leaves behind.

import { type BigIntStats, existsSync, linkSync, lstatSync, renameSync, rmSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { UNSocketAddress } from '../address/index.js';
import { quote } from '../common/text.js';
import { codeOf, failure, toSocketError } from './socket-error.js';

/**
 * Outside Linux, a server with a full backlog refuses clients just as a dead one does, so it is probed
 * repeatedly.
 */
const PROBES_OUTSIDE_LINUX = 11;
const PROBE_INTERVAL_MS = 100;

/** On Windows an address is a named pipe. It leaves no file, and looking for one connects a client. */
function hasFiles(): boolean {
  return process.platform !== 'win32';
}

function inspectFile(path: string): BigIntStats | undefined {
  if (!hasFiles()) return undefined;
  try {
    return lstatSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

function sameFile(a: BigIntStats | undefined, b: BigIntStats | undefined): boolean {
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

const unremoved = new Set<SocketFile>();

function removeAll(): void {
  for (const file of unremoved) file.remove();
}

/** A socket file that we made. It is removed at the close or at exit, unless another file has replaced it. */
export class SocketFile {
  readonly path: string;
  readonly #made: BigIntStats | undefined;

  constructor(address: UNSocketAddress) {
    this.path = resolve(address.path);
    this.#made = inspectFile(this.path);
    if (unremoved.size === 0) process.on('exit', removeAll);
    unremoved.add(this);
  }

  remove(): void {
    // Remove it only once: afterwards, another server's file could have the same inode number.
    if (!unremoved.delete(this)) return;
    if (unremoved.size === 0) process.off('exit', removeAll);
    try {
      if (sameFile(this.#made, inspectFile(this.path))) rmSync(this.path);
    } catch {
      // A process that has dropped its privileges has to leave the file.
    }
  }

  /**
   * Runs `close`, in which libuv unlinks `path` even if another server has replaced the file. Such a file is
   * saved under a second name, and restored afterwards.
   */
  protectReplacement(path: string, close: () => void): void {
    const found = inspectFile(path);
    let spare =
      found === undefined || sameFile(this.#made, found) ? undefined : `${path}.${process.pid}.keep`;
    try {
      if (spare !== undefined) linkSync(path, spare);
    } catch {
      spare = undefined;
    }
    close();
    if (spare === undefined) return;
    renameSync(spare, path);
    // Renaming onto the same file, as when `close` left it, keeps both names.
    rmSync(spare, { force: true });
  }
}

/** Removes the file at `address` if it is a socket and `probe`, which connects to it, is always refused. */
export async function removeIfStale(
  address: UNSocketAddress,
  probe: () => void | Promise<void>,
): Promise<void> {
  const found = address.isAbstract ? undefined : inspectFile(address.path);
  if (!found?.isSocket()) return;
  for (let left = process.platform === 'linux' ? 1 : PROBES_OUTSIDE_LINUX; left > 0; left--) {
    try {
      return await probe();
    } catch (error) {
      if (codeOf(error) !== 'ECONNREFUSED') return;
    }
    if (left > 1) await sleep(PROBE_INTERVAL_MS);
  }
  if (sameFile(found, inspectFile(address.path))) rmSync(address.path);
}

/** libuv reports a missing directory as `EACCES`, and the kernel does not say what is missing. */
export function explainBindFailure(cause: unknown, syscall: string, address: UNSocketAddress): Error {
  const directory = dirname(address.path);
  const code = codeOf(cause);
  if (address.isAbstract || (code !== 'EACCES' && code !== 'ENOENT') || !isMissing(directory)) {
    return toSocketError(cause, syscall, address);
  }
  return failure('ENOENT', syscall, { address, cause }, `the directory ${quote(directory)} does not exist`);
}

function isMissing(path: string): boolean {
  if (!hasFiles()) return false;
  try {
    lstatSync(path);
    return !existsSync(path);
  } catch (error) {
    return codeOf(error) === 'ENOENT';
  }
}
