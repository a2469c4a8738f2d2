import { pathError } from '../errors.js';
import { placeholder } from '../program/usage.js';
import { Command } from '../tree/command.js';
import { Directory } from '../tree/directory.js';
import { followed, Link } from '../tree/node.js';
import { actsAlone, takesBoolean, takesValue } from './option-kinds.js';
import { lookUp } from './option-names.js';
import type { ShortOption } from './short-options.js';

/** An option whose usage is wider than this has its description on the next line. */
const MAX_FORM_WIDTH = 44;

type Row = readonly [form: string, description: string];

/** The commands under `root`, by option name. Each directory is listed once, however many links lead to it. */
function optionsOf(root: Directory): [string, Command][] {
  const options: [string, Command][] = [];
  const prefixes = new Map([[root, '']]);
  for (const [directory, prefix] of prefixes) {
    for (const entry of directory.children) {
      const [name, node] = [prefix + entry.name, followed(entry)];
      if (node instanceof Command) {
        // Another node may take the name, as `a-b` does from `a/b`.
        if (!name.includes('=') && commandOf(root, name) === node) options.push([name, node]);
      } else if (node instanceof Directory && !prefixes.has(node)) {
        if (!(entry instanceof Link && node.isChildOf(root))) prefixes.set(node, `${name}-`);
      }
    }
  }
  return options.sort(([a], [b]) => (a < b ? -1 : 1));
}

function commandOf(root: Directory, name: string): Command | undefined {
  const found = lookUp(root, name);
  return 'command' in found ? found.command : undefined;
}

/** How an option is written in the help, such as `--[no-]verbose` or `--rate=<int>`. */
function formOf(name: string, command: Command): string {
  if (!takesValue(command)) return `--${name}`;
  const lists = command.overloads.map(({ args }) => args).filter((args) => args?.length !== 0);
  const flag = takesBoolean(command) ? `--[no-]${name}` : undefined;
  if (flag !== undefined && lists.length === 1 && lists[0]?.length === 1) return flag;
  const values = lists.map((args) => args?.map(placeholder).join(' ') ?? '...').join(' | ');
  // Every variable's argument has this name, which tells the reader nothing.
  const value = `=${values.replace('<new_value:', '<')}`;
  return `${flag ?? `--${name}`}${flag !== undefined || actsAlone(command) ? `[${value}]` : value}`;
}

function table(rows: readonly Row[]): string[] {
  const width = rows.reduce(
    (most, [{ length }]) => (length > MAX_FORM_WIDTH ? most : Math.max(most, length)),
    0,
  );
  return rows.map(([form, description]) => {
    const gap = form.length > width ? `\n  ${' '.repeat(width)}` : '';
    return `  ${form.padEnd(width)}${gap}  ${description}`.trimEnd();
  });
}

/** What `--help` prints: the options whose names start with `start`. */
export function optionHelp(root: Directory, short: ReadonlyMap<string, ShortOption>, start: string): string {
  const options = optionsOf(root).filter(([name]) => name.startsWith(start));
  if (start !== '' && options.length === 0) throw pathError(`no option starts with --${start}`);
  const letters = [...short].flatMap(([letter, alias]): Row[] => {
    const { option, takesValue } = typeof alias === 'string' ? { option: alias, takesValue: false } : alias;
    if (!option.startsWith(`--${start}`)) return [];
    return [takesValue ? [`-${letter} <value>`, `${option}=<value>`] : [`-${letter}`, option]];
  });
  return [
    'Options:',
    ...table([
      ...options.map(([name, command]): Row => [formOf(name, command), command.shortHelp()]),
      ['--help[=<start>]', 'Lists the options, or those whose names start so.'],
    ]),
    ...(letters.length > 0 ? ['', 'Short options:', ...table(letters)] : []),
    '',
  ].join('\n');
}
