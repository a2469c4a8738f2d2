import type { Position } from './language/token.js';

/**
 * What went wrong: the text's syntax, a path in it, a command's arguments, the command itself, or reading a
 * file. `ERR_CONSOLE_HELP` means that `--help` has listed the options, and the program should stop.
 */
export type ConsoleErrorCode =
  | 'ERR_CONSOLE_SYNTAX'
  | 'ERR_CONSOLE_PATH'
  | 'ERR_CONSOLE_ARGUMENT'
  | 'ERR_CONSOLE_COMMAND'
  | 'ERR_CONSOLE_HELP'
  | 'ERR_CONSOLE_FILE';

/** What a `ConsoleError` carries besides its reason. */
export interface ConsoleErrorOptions extends ErrorOptions {
  /** `ERR_CONSOLE_COMMAND` by default. */
  readonly code?: ConsoleErrorCode | undefined;
  /** Where in the text the error is. */
  readonly position?: Position | undefined;
}

/** A statement could not be read or carried out. The message starts with the position, where one is known. */
export class ConsoleError extends Error {
  override readonly name: 'ConsoleError' | 'ArgumentError' = 'ConsoleError';
  /** The kind of failure. If a command threw, what it threw is the `cause`. */
  readonly code: ConsoleErrorCode;
  /** The message without the position. */
  readonly reason: string;
  /** Where in the text the error is, if that is known. */
  readonly position: Position | undefined;

  constructor(reason: string, options: ConsoleErrorOptions = {}) {
    const { code = 'ERR_CONSOLE_COMMAND', position } = options;
    const place = position && [position.file, position.line, position.column].filter(Boolean).join(':');
    super(place ? `${place}: ${reason}` : reason, options);
    this.code = code;
    this.reason = reason;
    this.position = position;
  }
}

/**
 * The arguments do not fit a command, so its next overload is tried. A callback may throw this itself,
 * provided that it has had no effect yet.
 */
export class ArgumentError extends ConsoleError {
  override readonly name = 'ArgumentError';

  constructor(detail?: string, options?: ErrorOptions);
  /** @internal */
  constructor(detail: undefined, options: undefined, reason: string);
  constructor(
    detail?: string,
    options?: ErrorOptions,
    reason = detail ? `argument syntax error: ${detail}` : 'argument syntax error',
  ) {
    super(reason, { ...options, code: 'ERR_CONSOLE_ARGUMENT' });
  }
}

/** The error for too few or too many arguments. */
export function wrongCount(): ArgumentError {
  return new ArgumentError(undefined, undefined, 'invalid number of arguments');
}

export function syntaxError(reason: string, position?: Position): ConsoleError {
  return new ConsoleError(reason, { code: 'ERR_CONSOLE_SYNTAX', position });
}

/** The error for a name that leads nowhere, or to the wrong kind of thing. */
export function pathError(reason: string): ConsoleError {
  return new ConsoleError(reason, { code: 'ERR_CONSOLE_PATH' });
}
