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

/** The rules of `checkStreamProtocol` that apply under these options, to be run one by one. */
export function streamRules(
  factory: PairFactory<Socket<'stream' | 'readable' | 'writable'>>,
  options: StreamCheckOptions = {},
): ConformanceRule[] {
  const settings = streamSettings(options);
  return bindRules(streamDefinitions(settings), factory, settings.timeoutMs);
}

/** Runs every rule for a stream protocol. Rejects with a `ConformanceError` that names those that broke. */
export async function checkStreamProtocol(
  factory: PairFactory<Socket<'stream' | 'readable' | 'writable'>>,
  options?: StreamCheckOptions,
): Promise<void> {
  await runAll(streamRules(factory, options));
}

/** The rules of `checkDatagramProtocol` that apply under these options, to be run one by one. */
export function datagramRules(
  factory: PairFactory<Socket<'datagram' | 'connected' | 'readable' | 'writable'>>,
  options: DatagramCheckOptions = {},
): ConformanceRule[] {
  const settings = datagramSettings(options);
  return bindRules(datagramDefinitions(settings), factory, settings.timeoutMs);
}

/** Runs every rule for a datagram protocol. Rejects with a `ConformanceError` that names those that broke. */
export async function checkDatagramProtocol(
  factory: PairFactory<Socket<'datagram' | 'connected' | 'readable' | 'writable'>>,
  options?: DatagramCheckOptions,
): Promise<void> {
  await runAll(datagramRules(factory, options));
}
