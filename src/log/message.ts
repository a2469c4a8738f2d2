import type { Level } from './levels.js';
import type { LogArea, LogStream } from './names.js';

/** What a target receives. */
export interface LogMessage {
  readonly stream: LogStream;
  readonly area: LogArea;
  readonly level: Level;
  /** Nanoseconds since the epoch, UTC. */
  readonly timeNs: bigint;
  /** As it was logged. `formatLines` makes it safe to show. */
  readonly text: string;
  /** The error, if one was logged. `text` then has its stack and its causes. */
  readonly error?: Error | undefined;
}
