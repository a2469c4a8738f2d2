/**
 * Logging to the terminal, files and syslog. A {@link logger} gives each message a stream (its kind), an area
 * (its origin) and a level, and the rules of each {@link Target} decide where it goes.
 *
 * @packageDocumentation
 */

export type { TargetOptions } from './backlog.js';
export { type ConsoleTarget, consoleTarget } from './console-target.js';
export { FileTarget } from './file-target.js';
export { LEVELS, type Level, type Limit } from './levels.js';
export { configureLimits, enabled, type LimitEntry } from './limits.js';
export { type Logger, type LoggerOptions, type LogText, logger } from './logger.js';
export type { LogMessage } from './message.js';
export {
  areas,
  Debug,
  defaultArea,
  defineArea,
  defineStream,
  type LogArea,
  type LogStream,
  type StreamOptions,
  streams,
} from './names.js';
export type { Action, Rule, RuleOptions } from './routing.js';
export { StreamTarget } from './stream-target.js';
export { StringTarget } from './string-target.js';
export { SYSLOG_FACILITIES, type SyslogFacility } from './syslog-format.js';
export type { SyslogAddress, SyslogHandle } from './syslog-link.js';
export { SyslogTarget, type SyslogTargetOptions } from './syslog-target.js';
export { Target } from './target.js';
export { setTimeSource, systemTimeSource, type TimeSource } from './time-source.js';
