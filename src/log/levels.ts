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

/** Passes its level and higher. `DISABLED` passes nothing, and `NONE` inherits from the stream. */
export type Limit = Level | 'DISABLED' | 'NONE';

const LIMITS: readonly Limit[] = [...LEVELS, 'DISABLED', 'NONE'];

/** A level's place in the order. Throws for anything else. */
export function rankOf(level: Level): number {
  const rank = LEVELS.indexOf(level);
  if (rank < 0) checkChoice('level', level, LEVELS);
  return rank;
}

/** Gives the limit back, or throws if it is none. */
export function checkLimit(name: string, limit: Limit): Limit {
  return checkChoice(name, limit, LIMITS);
}

/** The lowest rank that a limit passes. */
export function floorOf(limit: Limit, inherited: Level | 'DISABLED'): number {
  return LIMITS.indexOf(limit === 'NONE' ? inherited : limit);
}
