// `Buffer` is imported because the global one is a getter, which is measurably slower on hot paths.
import { Buffer } from 'node:buffer';
import { nodeWorkerThreads } from '../common/builtins.js';

export function asBuffer(bytes: Uint8Array): Buffer {
  return bytes instanceof Buffer ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function copyOf(source: Buffer, start: number, end: number): Buffer {
  const copy = Buffer.allocUnsafe(end - start);
  // `copy` makes a view of the source first, which costs more than a short loop.
  if (end - start > 64) source.copy(copy, 0, start, end);
  else for (let at = start; at < end; at++) copy[at - start] = source[at] as number;
  return copy;
}

/**
 * Forbids transferring memory that several results share, which would empty them all. Node does the same for
 * its `Buffer` pool.
 */
export function markShared(memory: ArrayBufferLike): void {
  nodeWorkerThreads().markAsUntransferable(memory);
}

/** The items from `start` on, as far as they stay within both limits. That can be none. */
export function itemsWithin(
  list: readonly Uint8Array[],
  start: number,
  maxBytes: number,
  maxItems = list.length,
): Uint8Array[] {
  const last = Math.min(list.length, start + maxItems);
  let end = start;
  for (let bytes = 0; end < last; end++) {
    bytes += (list[end] as Uint8Array).length;
    if (bytes > maxBytes) break;
  }
  return list.slice(start, end);
}

// The constructor that `Buffer.subarray` uses. It is faster than `Buffer.from`, because it skips the checks.
const View = (Buffer as unknown as Record<symbol, unknown>)[Symbol.species] as new (
  memory: ArrayBufferLike,
  offset: number,
  length: number,
) => Buffer;

/** A `Buffer` over part of `memory`, without a copy. */
export const viewOf: (memory: ArrayBufferLike, offset: number, length: number) => Buffer =
  typeof View === 'function' &&
  View !== (Buffer as unknown) &&
  new View(new ArrayBuffer(0), 0, 0) instanceof Buffer
    ? (memory, offset, length) => new View(memory, offset, length)
    : (memory, offset, length) => Buffer.from(memory, offset, length);
