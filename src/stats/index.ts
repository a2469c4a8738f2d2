/**
 * Tracks a quantity, such as latency, at several time scales. Start with {@link Statistics}.
 *
 * @packageDocumentation
 */

export { Accumulator } from './accumulator.js';
export { type StatisticsLoggerOptions, statisticsLogger, statisticsStream } from './logger.js';
export type { OutputConnection, StatisticsOutput, StatisticsTarget } from './output.js';
export type { Sample, SampleInput } from './sample.js';
export { type Collector, Statistics, type StatisticsNode } from './statistics.js';
