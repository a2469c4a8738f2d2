import { type Channel, channelOf, type Receiver } from './channel.js';
import { consoleTarget } from './console-target.js';
import { errorText, isError } from './error-record.js';
import { LEVELS, type Level, rankOf } from './levels.js';
import { staticFloor } from './limits.js';
import type { LogMessage } from './message.js';
import { Debug, defaultArea, type Selector, select } from './names.js';
import { receiversOf } from './routing.js';
import { Target } from './target.js';
import { timestamp } from './time-source.js';
import { valueText } from './value-text.js';

/** A message's text, or a function that is called for it only if a target takes the message. */
export type LogText = string | (() => string);

/** Any value that is to be logged. */
type Loggable = unknown;

/** The stream (`Debug` by default) and the area of a logger's messages. */
export interface LoggerOptions extends Selector {
  /** The level that `log` uses. By default, the stream's default level. */
  readonly level?: Level | undefined;
}

/**
 * Logs the messages of one stream and area, with a method for each level. Each method takes any value:
 *
 * - A string is logged as it is, and is never read as a format or as JSON.
 *
 * - An `Error` shows its stack, its plain fields such as `code`, its `cause`, and the errors of an
 * `AggregateError`. Fields that hold objects are left out, since they often lead to credentials. To say what
 * failed, wrap the error: `new Error('cannot save', { cause })`.
 *
 * - An object with its own `toString`, such as an address, shows that text. Any other object or array shows
 * its fields, as `util.inspect` does.
 *
 * - A function is called only if a target takes the message, and its result is logged.
 */
export class Logger {
  readonly #channel: Channel;
  readonly #rank: number;

  /** @internal */
  constructor({ level, ...selector }: LoggerOptions = {}) {
    const { stream = Debug, area = defaultArea } = select(selector, 'a logger');
    this.#channel = channelOf(stream, area);
    this.#rank = rankOf(level ?? this.#channel.stream.defaultLevel);
  }

  /** Logs at `level`, or by default at the level that the logger was created with. */
  log(text: Loggable, level?: Level): void {
    const rank = level === undefined ? this.#rank : rankOf(level);
    if (this.#channel.wanted & (1 << rank)) emit(this.#channel, rank, text);
  }

  /** Logs at `VERBOSE`, which the default static limit discards. */
  verbose(text: Loggable): void {
    if (this.#channel.wanted & 1) emit(this.#channel, 0, text);
  }

  /** Logs at `NOTICE`. */
  notice(text: Loggable): void {
    if (this.#channel.wanted & 2) emit(this.#channel, 1, text);
  }

  /** Logs at `MESSAGE`. */
  message(text: Loggable): void {
    if (this.#channel.wanted & 4) emit(this.#channel, 2, text);
  }

  /** Logs at `IMPORTANT`. */
  important(text: Loggable): void {
    if (this.#channel.wanted & 8) emit(this.#channel, 3, text);
  }

  /** Logs at `CRITICAL`. */
  critical(text: Loggable): void {
    if (this.#channel.wanted & 16) emit(this.#channel, 4, text);
  }

  /** Logs at `FATAL`. It does not end the process. */
  fatal(text: Loggable): void {
    if (this.#channel.wanted & 32) emit(this.#channel, 5, text);
  }
}

/** Creates a logger for a stream, `Debug` by default, and an area. Throws if either is unknown. */
export function logger(options?: LoggerOptions): Logger {
  return new Logger(options);
}

function emit(channel: Channel, rank: number, text: Loggable): void {
  const receivers = (channel.receivers ?? resolveReceivers(channel))[rank];
  if (receivers === undefined || receivers.length === 0) return;
  const { stream, area } = channel;
  const level = LEVELS[rank] as Level;
  const timeNs = timestamp();
  const message: LogMessage =
    typeof text === 'string'
      ? { stream, area, level, timeNs, text }
      : { stream, area, level, timeNs, ...evaluate(text) };
  for (const receive of receivers) receive(message);
}

/** Finds the receivers for each level of a channel, and caches them in it. */
function resolveReceivers(channel: Channel): Receiver[][] {
  const { stream, area } = channel;
  const floor = staticFloor(stream, area);
  const receivers = LEVELS.map((_, rank) =>
    rank < floor ? [] : receiversOf(stream, area, rank, Target.receiverOf(consoleTarget)),
  );
  channel.wanted = receivers.reduce((bits, list, rank) => (list.length > 0 ? bits | (1 << rank) : bits), 0);
  channel.receivers = receivers;
  return receivers;
}

// This never throws. A function given as text runs only once a rule takes it, and adding a rule to a running
// program must not make its log calls throw.
function evaluate(given: unknown): Pick<LogMessage, 'text' | 'error'> {
  try {
    const value: unknown = typeof given === 'function' ? given() : given;
    return isError(value) ? { text: errorText(value), error: value } : { text: valueText(value) };
  } catch (error) {
    return { text: `(the message's text threw${error instanceof Error ? `: ${error.message}` : ''})` };
  }
}
