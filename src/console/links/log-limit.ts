import { areas, defaultArea, enabled, LEVELS, type RuleOptions, streams } from '../../log/index.js';

/** Returns a warning if the static limits discard every message of this level, stream and area. */
export function staticLimitWarning({ stream, area, level }: RuleOptions): string | undefined {
  if (level === undefined || level === 'NONE' || level === 'DISABLED') return undefined;
  const ofStreams = stream === undefined ? streams() : [stream];
  const ofAreas = area === undefined ? [defaultArea, ...areas()] : [area];
  const lowest = LEVELS.slice(LEVELS.indexOf(level)).find((candidate) =>
    ofStreams.some((one) => ofAreas.some((other) => enabled(one, other, candidate))),
  );
  if (lowest === level) return undefined;
  const passes = lowest === undefined ? 'nothing' : `only ${lowest} and above`;
  return `warning: no ${level} message reaches a rule, since the static limit passes ${passes}. The program sets that with configureLimits().`;
}
