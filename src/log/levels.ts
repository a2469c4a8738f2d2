import { checkChoice } from '../common/arguments.js';

/** The levels that a message can have, ascending. */
export const LEVELS = Object.freeze([
  'VERBOSE',
  'NOTICE',
  'MESSAGE',
  'IMPORTANT',
  'CRITICAL',
  'FATAL',
] as const);

/** How much a message matters. */
export type Level = (typeof LEVELS)[number];

/**
 * A threshold, which passes messages of its level and above. `DISABLED` passes nothing, and `NONE` inherits
 * the stream's limit.
 */
export type Limit = Level | 'DISABLED' | 'NONE';

const LIMITS: readonly Limit[] = [...LEVELS, 'DISABLED', 'NONE'];

/** Returns a level's rank, which is its index in `LEVELS`. Throws for anything that is not a level. */
export function rankOf(level: Level): number {
  const rank = LEVELS.indexOf(level);
  if (rank < 0) checkChoice('level', level, LEVELS);
  return rank;
}

/** Returns the limit, or throws if the value is not one. */
export function checkLimit(name: string, limit: Limit): Limit {
  return checkChoice(name, limit, LIMITS);
}

/** The lowest rank that a limit passes. */
export function floorOf(limit: Limit, inherited: Level | 'DISABLED'): number {
  return LIMITS.indexOf(limit === 'NONE' ? inherited : limit);
}
