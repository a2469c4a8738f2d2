import type { Socket } from '../index.js';
import { datagramDefinitions } from './datagram-rules.js';
import {
  type DatagramCheckOptions,
  datagramSettings,
  type StreamCheckOptions,
  streamSettings,
} from './options.js';
import { bindRules, type ConformanceRule, type PairFactory, runAll } from './rule.js';
import { streamDefinitions } from './stream-rules.js';

/**
 * The rules of {@link checkStreamProtocol} that apply under these options, as a list, so that a test runner
 * can report each separately.
 *
 * | rules | what they catch | skipped with |
 * |---|---|---|
 * | `delivery`, `order`, `duplex`, `batches`, `views` | Data that is lost, repeated, changed or reordered | |
 * | `write-buffer`, `read-buffer` | Memory that is used after it was handed over | |
 * | `cancel-read`, `close`, `close-flush` | Lost data, or a call that hangs | |
 * | `backpressure`, `drain`, `cancel-write` | An ignored `pause`, `resume` or signal, or a missing `drain` | `backpressure: false` |
 * | `end`, `terminate`, `errors` | An end or an error that is not reported | `reportsEnd: false` |
 * | `stalled-error` | A waiting write that outlives its peer | either of those two |
 * | `large-write`, `empty-write` | Partial writes, or an empty write taken for the end | |
 * | `half-close` | A `shutdownWrite` that ends neither direction, or both | `halfClose: false` or `reportsEnd: false` |
 */
export function streamRules(
  factory: PairFactory<Socket<'stream' | 'readable' | 'writable'>>,
  options: StreamCheckOptions = {},
): ConformanceRule[] {
  const settings = streamSettings(options);
  return bindRules(streamDefinitions(settings), factory, settings.timeoutMs);
}

/**
 * Checks that a stream protocol keeps the promises of a handle. It runs each of the {@link streamRules} in
 * both directions, on new pairs from `factory`, and terminates the handles afterwards. It rejects with a
 * `ConformanceError` that lists the broken rules.
 */
export async function checkStreamProtocol(
  factory: PairFactory<Socket<'stream' | 'readable' | 'writable'>>,
  options?: StreamCheckOptions,
): Promise<void> {
  await runAll(streamRules(factory, options));
}

/**
 * The rules of {@link checkDatagramProtocol} that apply under these options, as a list, so that a test runner
 * can report each separately. They are those of {@link streamRules}, with these in place of `large-write`,
 * `empty-write` and `half-close`:
 *
 * | rules | what they catch | skipped with |
 * |---|---|---|
 * | `boundaries` | Datagrams that are split or joined | |
 * | `empty-datagram` | Empty datagrams that are dropped, or taken for the end | `emptyDatagrams: false` |
 * | `largest-datagram`, `oversized-datagram` | Datagrams that are cut, or a missing `EMSGSIZE` | no `maxDatagramBytes` |
 */
export function datagramRules(
  factory: PairFactory<Socket<'datagram' | 'connected' | 'readable' | 'writable'>>,
  options: DatagramCheckOptions = {},
): ConformanceRule[] {
  const settings = datagramSettings(options);
  return bindRules(datagramDefinitions(settings), factory, settings.timeoutMs);
}

/**
 * Checks that a connected datagram protocol keeps the promises of a handle. It runs each of the
 * {@link datagramRules} in both directions, on new pairs from `factory`, and terminates the handles
 * afterwards. It rejects with a `ConformanceError` that lists the broken rules.
 *
 * The link must neither lose nor reorder a burst of 64 small datagrams.
 */
export async function checkDatagramProtocol(
  factory: PairFactory<Socket<'datagram' | 'connected' | 'readable' | 'writable'>>,
  options?: DatagramCheckOptions,
): Promise<void> {
  await runAll(datagramRules(factory, options));
}
