import { checkInteger, checkOptions, refuseUnknownOptions, wrongType } from '../../common/arguments.js';
import { failure, toSocketError } from '../socket-error.js';

/**
 * The most bytes that one read of a memory stream returns, or a function that chooses that for each chunk.
 */
export type MemoryChunkSize = number | (() => number);

/** An error for a memory socket to report. */
export interface MemoryFault {
  /** A code such as `'ECONNRESET'`, or an error, which becomes the `cause`. */
  readonly error: Error | string;
  /** How many more bytes of a stream, or how many datagrams, get through before the error. 0 by default. */
  readonly after?: number | undefined;
}

/** The options that all memory pairs share. */
export interface MemoryOptions {
  /** How many unread bytes each end holds before its peer's writes wait. 64 KiB by default. */
  readonly bufferBytes?: number | undefined;
  /** A read error for the first handle of the pair. */
  readonly failRead?: MemoryFault | undefined;
  /** A write error for the first handle of the pair. */
  readonly failWrite?: MemoryFault | undefined;
  /** How many milliseconds `close()` waits for pending writes. 30,000 by default. */
  readonly closeTimeoutMs?: number | undefined;
}

/** The options of `memoryStreamPair`. */
export interface MemoryStreamOptions extends MemoryOptions {
  /** The most bytes that one read gives. By default writes are not cut up. */
  readonly chunkSize?: MemoryChunkSize | undefined;
}

/** The options of `memoryDatagramPair` and `unconnectedMemoryDatagramPair`. */
export interface MemoryDatagramOptions extends MemoryOptions {
  /** The largest datagram, in bytes. Writing a larger one fails with `EMSGSIZE`. 65,507 by default. */
  readonly maxDatagramBytes?: number | undefined;
  /** How many unread datagrams each end holds before its peer's writes wait. 1,024 by default. */
  readonly bufferDatagrams?: number | undefined;
}

export const DEFAULT_SETTINGS = {
  chunkSize: Number.POSITIVE_INFINITY as MemoryChunkSize,
  bufferBytes: 64 * 1024,
  bufferDatagrams: 1024,
  maxDatagramBytes: 65_507,
};

export type Settings = typeof DEFAULT_SETTINGS;

export function checkSize(name: string, value: unknown): number {
  return value === Number.POSITIVE_INFINITY ? value : checkInteger(name, value, 1);
}

/** An injected error, and how much may still pass before it. */
export interface Countdown {
  readonly error: Error;
  left: number;
}

export function countdown(fault: MemoryFault, syscall: 'read' | 'write'): Countdown {
  checkOptions(fault);
  const { error, after = 0, ...rest } = fault;
  refuseUnknownOptions(rest);
  if (typeof error !== 'string' && (typeof error !== 'object' || error === null))
    throw wrongType('error', 'an Error or an error code', error);
  return {
    error: typeof error === 'string' ? failure(error, syscall) : toSocketError(error, syscall),
    left: checkInteger('after', after, 0),
  };
}
