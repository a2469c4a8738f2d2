import { refuseUnknownOptions, wrongType } from '../../common/arguments.js';
/** Settles as `work` does, unless the signal comes first. The work itself goes on. */
export function abortable<Result>(work: Promise<Result>, signal: AbortSignal | undefined): Promise<Result> {
  if (signal === undefined) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** The signal of options that may have nothing else. */
export function signalOf(
  options: { readonly signal?: AbortSignal | undefined },
  owner: string,
): AbortSignal | undefined {
  const { signal, ...rest } = options;
  refuseUnknownOptions(rest, owner);
  if (signal === undefined || signal instanceof AbortSignal) return signal;
  throw wrongType('signal', 'an AbortSignal', signal);
}
