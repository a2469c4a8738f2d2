import { checkSignal, type WaitOptions } from '../common/signal.js';
import { checkOptions, wrongType } from '../engine/arguments.js';
import type { Operation } from './operation.js';

export type { WaitOptions };

/** The signal in `options`. Throws its reason if it has already aborted. */
export function signalOf(options: WaitOptions | undefined): AbortSignal | undefined {
  if (options === undefined) return undefined;
  checkOptions(options);
  if (options instanceof AbortSignal) throw wrongType('options', 'an object such as { signal }', options);
  const signal = checkSignal(options.signal);
  signal?.throwIfAborted();
  return signal;
}

// One listener a signal, however many operations share it: Node warns at eleven, and adds in O(n).
const watched = new WeakMap<AbortSignal, Set<Operation>>();

function onAbort(this: AbortSignal): void {
  for (const operation of watched.get(this) ?? []) operation.queue?.cancel(operation);
}

export function watch(signal: AbortSignal, operation: Operation): void {
  let operations = watched.get(signal);
  if (operations === undefined) {
    operations = new Set();
    watched.set(signal, operations);
  }
  if (operations.size === 0) signal.addEventListener('abort', onAbort);
  operations.add(operation);
}

export function unwatch(signal: AbortSignal, operation: Operation): void {
  const operations = watched.get(signal);
  if (operations?.delete(operation) && operations.size === 0) signal.removeEventListener('abort', onAbort);
}
