import { invalidArgument } from '../common/arguments.js';
import { checkSignal, checkWaitOptions, type WaitOptions } from '../common/signal.js';

/** The signal in `options`. Throws its reason if it has already aborted. */
export function signalOf(options: WaitOptions | undefined): AbortSignal | undefined {
  if (options === undefined) return undefined;
  checkWaitOptions(options);
  const signal = checkSignal(options.signal);
  if (signal === undefined && ('timeout' in options || 'timeoutMs' in options))
    throw invalidArgument('A call has no timeout option: give it { signal: AbortSignal.timeout(ms) }');
  signal?.throwIfAborted();
  return signal;
}
