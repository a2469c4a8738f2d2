import { checkString } from '../common/arguments.js';
import { defineStream, type LoggerOptions, type LogStream, logger } from '../log/index.js';
import type { StatisticsTarget } from './output.js';

/**
 * The log stream `statistics`, which `statisticsLogger` uses by default. Its level and limits are `MESSAGE`.
 */
export const statisticsStream: LogStream = defineStream('statistics', {
  defaultLevel: 'MESSAGE',
  runtimeLimit: 'MESSAGE',
  staticLimit: 'MESSAGE',
});

/** Where and how much a `statisticsLogger` logs. The stream is `statisticsStream` by default. */
export interface StatisticsLoggerOptions extends LoggerOptions {
  /** Whether to log `label cnt min avg max dev` instead of `label min avg max`. The default is `false`. */
  readonly full?: boolean | undefined;
}

/** Leaves out the last digits, which only show how binary fractions round. */
function figure(value: number): number {
  const size = Math.abs(value);
  return size < 1e15 ? Number(value.toPrecision(size < 1e6 ? 12 : 15)) : value;
}

/**
 * Creates a target for `StatisticsOutput.connect` that logs `label min avg max`. Figures have up to 12
 * significant digits, or 15 from a million on, so the mean of 2.3 and 2.4 shows as `2.35`.
 */
export function statisticsLogger(
  label = '',
  { full = false, stream = statisticsStream, ...rest }: StatisticsLoggerOptions = {},
): StatisticsTarget {
  const log = logger({ stream, ...rest });
  const prefix = checkString('label', label) && `${label} `;
  const target: StatisticsTarget = ({ cnt, min, avg, max, dev }) =>
    log.log(() => prefix + (full ? [cnt, min, avg, max, dev] : [min, avg, max]).map(figure).join(' '));
  return Object.assign(target, { label: `logger ${label}`.trimEnd() });
}
