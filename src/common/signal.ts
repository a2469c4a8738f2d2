import { checkOptions, refuseUnknownOptions, wrongType } from './arguments.js';

/** The options of anything that waits. */
export interface WaitOptions {
  /** Cancels the wait, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}

/** Not by `instanceof`, since a signal can come from another realm. */
export function checkSignal(signal: AbortSignal | undefined): AbortSignal | undefined {
  if (signal === undefined || typeof signal?.throwIfAborted === 'function') return signal;
  throw wrongType('signal', 'an AbortSignal', signal);
}

/** The signal of options that may have nothing else. */
export function onlySignalOf(options: WaitOptions, owner: string): AbortSignal | undefined {
  checkOptions(options);
  if (options instanceof AbortSignal) throw wrongType('options', 'an object such as { signal }', options);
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
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort);
    work
      .then((result) => (signal.aborted ? discard?.(result) : resolve(result)))
      .catch(reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}
