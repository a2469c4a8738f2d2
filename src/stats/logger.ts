import { checkString } from '../common/arguments.js';
import { defineStream, type LoggerOptions, type LogStream, logger } from '../log/index.js';
import type { StatisticsTarget } from './output.js';

/** The stream that statistics are logged on by default. */
export const statisticsStream: LogStream = defineStream('statistics', {
  defaultLevel: 'MESSAGE',
  runtimeLimit: 'MESSAGE',
  staticLimit: 'MESSAGE',
});

/** Where and how much a `statisticsLogger` logs. The stream is `statisticsStream` by default. */
export interface StatisticsLoggerOptions extends LoggerOptions {
  /** Logs `label cnt min avg max dev`. */
  readonly full?: boolean | undefined;
}

/** Leaves out the last digits, which only show how binary fractions round. */
function figure(value: number): number {
  const size = Math.abs(value);
  return size < 1e15 ? Number(value.toPrecision(size < 1e6 ? 12 : 15)) : value;
}

/** A target that logs `label min avg max`. */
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
