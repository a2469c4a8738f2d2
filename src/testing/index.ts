export { checkDatagramProtocol, checkStreamProtocol, datagramRules, streamRules } from './checks.js';
export { ConformanceError, type ConformanceFailure } from './conformance-error.js';
export type { DatagramCheckOptions, StreamCheckOptions } from './options.js';
export type { ConformanceRule, PairFactory } from './rule.js';
