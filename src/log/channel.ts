// Caches which targets take the messages of each stream and area, so that a log call searches no rules.
import type { LogMessage } from './message.js';
import type { LogArea, LogStream } from './names.js';

/** Hands a message to a target, and never throws. */
export type Receiver = (message: LogMessage) => void;

/** The messages of one stream and area. */
export interface Channel {
  readonly stream: LogStream;
  readonly area: LogArea;
  /** A mask with bit `rank` set if that level may have a receiver. A clear bit ends a log call at once. */
  wanted: number;
  /** The receivers for each rank, or `undefined` if they have to be worked out again. */
  receivers: readonly (readonly Receiver[])[] | undefined;
}

const ALL_RANKS = 0xff;
const channels = new Map<LogStream, Map<LogArea, Channel>>();

/** The one channel of a stream and area. */
export function channelOf(stream: LogStream, area: LogArea): Channel {
  const byArea = channels.get(stream) ?? new Map<LogArea, Channel>();
  const channel = byArea.get(area) ?? { stream, area, wanted: ALL_RANKS, receivers: undefined };
  channels.set(stream, byArea.set(area, channel));
  return channel;
}

/** Clears the cache. Call it whenever a limit or a rule has changed. */
export function invalidateChannels(): void {
  for (const byArea of channels.values()) {
    for (const channel of byArea.values()) {
      channel.wanted = ALL_RANKS;
      channel.receivers = undefined;
    }
  }
}
