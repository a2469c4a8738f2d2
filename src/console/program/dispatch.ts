import { type ArgParser, parseArguments, requiredCount } from '../args/arg.js';
import { ArgumentError, ConsoleError, pathError } from '../errors.js';
import { toToken } from '../language/token.js';
import { type Entry, levelBelow } from './subcommands.js';
import { synopsis, usageText } from './usage.js';
import { toArgument } from './words.js';

/**
 * The outcome of `runArgs`. `'ran'` comes with the handler's `value`. `'help'` means that the usage was asked
 * for and printed. `'mistake'` comes with the `error`, which has been printed along with the usage.
 */
export type RunArgsResult =
  | { readonly status: 'ran'; readonly value: unknown }
  | { readonly status: 'help' }
  | { readonly status: 'mistake'; readonly error: ConsoleError };

type Types = readonly ArgParser<unknown>[];

/**
 * The subcommand that the words have selected so far. `before` is the usage of its ancestors, `outer` their
 * argument values, and `values` its own.
 */
interface Place {
  entry: Entry;
  before: string[];
  outer: unknown[];
  values: unknown[];
}

const isHelp = (word: string | undefined): boolean => word === 'help' || word === '--help';

function readValues(types: Types, words: readonly string[]): unknown[] {
  const leftover = words[types.length];
  if (leftover !== undefined)
    throw new ConsoleError(`unexpected ${toToken(leftover)}`, { code: 'ERR_CONSOLE_ARGUMENT' });
  return parseArguments(types, words, toArgument);
}

/**
 * Finds the first subcommand that `word` selects, and the value of its constraint. The word `help` can match
 * a name, but never a constraint.
 */
function choose(entries: readonly Entry[], word: string | undefined): [Entry, unknown[]] | undefined {
  if (word === undefined) return undefined;
  for (const entry of entries) {
    if (entry.names.includes(word)) return [entry, []];
    if (entry.constraint === undefined || isHelp(word)) continue;
    try {
      return [entry, [entry.constraint.parse(toArgument(word, entry.constraint))]];
    } catch (error) {
      if (!(error instanceof ConsoleError)) throw error;
    }
  }
  return undefined;
}

function descend(place: Place, entry: Entry, values: unknown[]): void {
  place.before.push(...synopsis(place.entry));
  place.outer.push(...place.values);
  Object.assign(place, { entry, values });
}

/** Moves `place` to the subcommand that the words name, and says whether they ask for its help. */
function walk(place: Place, words: string[]): boolean {
  let help = false;
  for (;;) {
    const { args = [], subcommands, run } = place.entry;
    const { entries, fallback } = levelBelow(place.entry);
    const isName = (word = ''): boolean => entries.some(({ names }) => names.includes(word));
    if (subcommands === undefined) {
      if (help || words[0] === '--help') return true;
      try {
        place.values.push(...readValues(args, words));
      } catch (error) {
        // `help` is an ordinary value wherever it can be one.
        if (!(error instanceof ConsoleError && isHelp(words.at(-1)))) throw error;
        return true;
      }
      return false;
    }
    const endsArguments = (word: string | undefined): boolean =>
      word === undefined || isName(word) || isHelp(word);
    let count = help || isHelp(words[0]) ? 0 : requiredCount(args);
    while (count < args.length && !endsArguments(words[count])) count++;
    const given = words.splice(0, count);
    const asks = (): boolean => isHelp(words[0]) && !isName(words[0]);
    if (!help && !asks()) place.values.push(...readValues(args, given));
    for (; asks(); words.shift()) help = true;
    const [word] = words;
    const chosen = choose(entries, word);
    if (chosen !== undefined) {
      words.shift();
      descend(place, ...chosen);
    } else if (help) {
      return true;
    } else if (fallback !== undefined && (word === undefined || fallback.args?.length)) {
      descend(place, fallback, []);
    } else if (word !== undefined) {
      throw pathError(`unknown subcommand ${toToken(word)}`);
    } else if (run === undefined) {
      throw pathError('subcommand expected');
    } else {
      return false;
    }
  }
}

/** Runs the one handler that the words lead to, or prints help or the mistake. */
export async function dispatch(
  top: Entry,
  words: readonly string[],
  write: (text: string) => void,
): Promise<RunArgsResult> {
  const place: Place = { entry: top, before: [], outer: [], values: [] };
  let running = false;
  try {
    if (walk(place, [...words])) {
      write(usageText(place.entry, place.before));
      return { status: 'help' };
    }
    running = true;
    const print = (text = ''): void => write(`${text}\n`);
    return { status: 'ran', value: await place.entry.run?.(place.values, { print, outer: place.outer }) };
  } catch (error) {
    if (!(error instanceof (running ? ArgumentError : ConsoleError))) throw error;
    write(`Error: ${error.message}\n${usageText(place.entry, place.before)}`);
    return { status: 'mistake', error };
  }
}
