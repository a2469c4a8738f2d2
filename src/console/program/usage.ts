import { type ArgParser, formatWith } from '../args/arg.js';
import { type Entry, levelBelow } from './subcommands.js';

/** A definition may contain itself, so listings stop somewhere. */
const MAX_DEPTH = 4;

/** How an argument is shown. */
export function placeholder(type: ArgParser<unknown>): string {
  const text = type.name === undefined ? type.typeName : `${type.name}:${type.typeName}`;
  return 'default' in type ? `[${text}=${type.defaultText ?? formatWith(type, type.default)}]` : `<${text}>`;
}

/** How a subcommand and its arguments are written. */
export function synopsis({ names, constraint, args = [] }: Entry): string[] {
  const head = constraint === undefined ? names.join('|') : placeholder(constraint);
  return [head, ...args.map(placeholder)].filter(Boolean);
}

function usages(entry: Entry, before: readonly string[], depth: number): string[] {
  const words = [...before, ...synopsis(entry)];
  const { entries, fallback } = levelBelow(entry);
  const runs = entry.run !== undefined && fallback === undefined;
  const cut = depth === MAX_DEPTH && entries.length > 0;
  const notes = [
    entry.description,
    ...[entry.constraint, ...(entry.args ?? [])].map(
      (type) => type?.description && `${type.name ?? type.typeName}: ${type.description}`,
    ),
  ].filter(Boolean);
  const own = [
    `    ${words.join(' ')}${runs && !cut ? '' : ' ...'}`,
    ...notes.map((note) => `        ${note}`),
  ];
  if (cut) return own;
  const below = [...entries, ...(fallback ? [fallback] : [])];
  return [
    ...(runs || notes.length > 0 ? own : []),
    ...below.flatMap((child) => usages(child, words, depth + 1)),
  ];
}

/** The usage of `entry` and its nested subcommands. `before` is the usage of its ancestors. */
export function usageText(entry: Entry, before: readonly string[]): string {
  return ['Usage:', ...usages(entry, before, 0), ''].join('\n');
}
