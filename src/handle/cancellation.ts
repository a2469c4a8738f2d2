import { checkSignal, type WaitOptions } from '../common/signal.js';
import { checkOptions, wrongType } from '../engine/arguments.js';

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
