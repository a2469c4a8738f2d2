import type { Level } from './levels.js';
import type { LogArea, LogStream } from './names.js';

/** What a target receives. */
export interface LogMessage {
  /** The kind of message. */
  readonly stream: LogStream;
  /** The part of the program that it comes from. */
  readonly area: LogArea;
  /** How much it matters. */
  readonly level: Level;
  /** Nanoseconds since the epoch, UTC. */
  readonly timeNs: bigint;
  /** The text as it was logged, control characters included. `formatLines` makes it safe to show. */
  readonly text: string;
  /** The error, if one was logged. `text` then has its stack and its causes. */
  readonly error?: Error | undefined;
}
