// The static limits, which apply before routing.
import { checkArray } from '../common/arguments.js';
import { invalidateChannels } from './channel.js';
import { checkLimit, floorOf, type Level, type Limit, rankOf } from './levels.js';
import {
  Debug,
  defaultArea,
  findArea,
  findStream,
  type LogArea,
  type LogStream,
  type Selector,
  select,
} from './names.js';

/** A static limit for a stream, an area, both, or everything. */
export interface LimitEntry extends Selector {
  /** The lowest level that passes. */
  readonly level: Limit;
}

let entries: readonly LimitEntry[] = [];

/**
 * Replaces the static limits, which filter messages before any target's rules see them.
 *
 * The first of these applies to a message: an entry with its stream and area, one with its area only, one
 * with its stream only, one with neither, and the stream's `staticLimit`. Of two entries for the same stream
 * and area, the later one wins.
 */
export function configureLimits(list: readonly LimitEntry[]): void {
  entries = checkArray('list', list).map(({ level, ...selector }) => ({
    ...select(selector, 'a static limit'),
    level: checkLimit('level', level),
  }));
  invalidateChannels();
}

/** The lowest rank that the static limits pass. */
export function staticFloor(stream: LogStream, area: LogArea): number {
  const find = (ofStream?: LogStream, ofArea?: LogArea): LimitEntry | undefined =>
    entries.findLast((entry) => entry.stream === ofStream && entry.area === ofArea);
  const entry = find(stream, area) ?? find(undefined, area) ?? find(stream) ?? find();
  return floorOf(entry?.level ?? 'NONE', stream.staticLimit);
}

/** Whether the static limits pass a message of this stream, area and level. It ignores the targets' rules. */
export function enabled(
  stream: LogStream | string = Debug,
  area: LogArea | string = defaultArea,
  level?: Level,
): boolean {
  const found = findStream(stream);
  return rankOf(level ?? found.defaultLevel) >= staticFloor(found, findArea(area));
}
