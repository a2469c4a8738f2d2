import { checkOptions, refuseUnknownOptions, wrongType } from './arguments.js';

/** The options of anything that waits. */
export interface WaitOptions {
  /** Cancels the wait, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}

/** Checks a signal by its shape and not with `instanceof`, because it can come from another realm. */
export function checkSignal(signal: AbortSignal | undefined): AbortSignal | undefined {
  if (signal === undefined || typeof signal?.throwIfAborted === 'function') return signal;
  throw wrongType('signal', 'an AbortSignal', signal);
}

export function checkWaitOptions(options: unknown): void {
  checkOptions(options);
  if (options instanceof AbortSignal) throw wrongType('options', 'an object such as { signal }', options);
}

/** Returns the signal in `options`, and throws if they hold any other option. */
export function onlySignalOf(options: WaitOptions, owner: string): AbortSignal | undefined {
  checkWaitOptions(options);
  const { signal, ...rest } = options;
  refuseUnknownOptions(rest, owner);
  return checkSignal(signal);
}

/** Settles as `work` does, unless the signal comes first. Then the work goes on, and `discard` gets its result. */
export function abortable<Result>(
  work: Promise<Result>,
  signal: AbortSignal | undefined,
  discard?: (late: Result) => unknown,
): Promise<Result> {
  if (signal === undefined) return work;
  return new Promise((resolve, reject) => {
    const watcher = {
      abort(): void {
        unwatch(signal, watcher);
        reject(signal.reason);
      },
    };
    if (signal.aborted) watcher.abort();
    else watch(signal, watcher);
    work
      .then((result) => (signal.aborted ? discard?.(result) : resolve(result)))
      .catch(reject)
      .finally(() => unwatch(signal, watcher));
  });
}

interface Watcher {
  abort(): void;
}

// All calls that share a signal share one listener. Node warns about more than ten, and adds each in O(n).
const watched = new WeakMap<AbortSignal, Set<Watcher>>();

function onAbort(this: AbortSignal): void {
  for (const watcher of watched.get(this) ?? []) watcher.abort();
}

export function watch(signal: AbortSignal, watcher: Watcher): void {
  let watchers = watched.get(signal);
  if (watchers === undefined) {
    watchers = new Set();
    watched.set(signal, watchers);
  }
  if (watchers.size === 0) signal.addEventListener('abort', onAbort);
  watchers.add(watcher);
}

export function unwatch(signal: AbortSignal, watcher: Watcher): void {
  const watchers = watched.get(signal);
  if (watchers?.delete(watcher) && watchers.size === 0) signal.removeEventListener('abort', onAbort);
}
