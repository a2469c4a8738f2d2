import { areas, type Limit, streams } from '../../log/index.js';
import type { Arg } from '../args/arg.js';
import { arg } from '../args/index.js';
import { ConsoleError } from '../errors.js';
import { toToken } from '../language/token.js';

/** The words of a `(parameters)` argument. */
export const parameterWords: Arg<string[]> = arg.array(arg.string(), {
  name: 'parameters',
  typeName: 'group',
  description: 'at most one stream, one area and one level, in any order',
});

/** What `(parameters)` select. */
interface LogParameters<Level> {
  stream?: string;
  area?: string;
  level?: Level;
}

/**
 * Works out which word is the stream, the area and the level. A word that could be several takes the first of
 * those that is still free. The errors are not `ArgumentError`s, because the next overload's error would
 * replace them.
 */
export function toParameters<Level extends Limit>(
  words: readonly string[],
  levels: readonly Level[],
): LogParameters<Level> {
  const found: LogParameters<Level> = {};
  for (const word of words) {
    const [isStream, isArea] = [streams().includes(word), areas().includes(word)];
    const level = levels.find((name) => name === word.toUpperCase());
    if (isStream && found.stream === undefined) found.stream = word;
    else if (isArea && found.area === undefined) found.area = word;
    else if (level !== undefined && found.level === undefined) found.level = level;
    else if (isStream || isArea || level !== undefined)
      throw new ConsoleError(`duplicate ${isStream ? 'stream' : isArea ? 'area' : 'level'} ${toToken(word)}`);
    else throw new ConsoleError(`${toToken(word)} is not a stream, an area or one of ${levels.join(', ')}`);
  }
  return found;
}
