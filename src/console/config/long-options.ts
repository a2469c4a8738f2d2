import { pathError } from '../errors.js';
import { Executor } from '../executor.js';
import { Command } from '../tree/command.js';
import { Directory } from '../tree/directory.js';
import { type ConsoleNode, followed } from '../tree/node.js';
import type { Pass } from './source.js';
import { tokenized, verbatim } from './values.js';

function takesOneToken({ overloads }: Command): boolean {
  return overloads.every(({ args }) => args?.length === 0 || (args?.length === 1 && args[0]?.isSingleToken));
}

/** The children that the longest fitting start of `rest` names, and that start. Several mean a tie. */
function longestMatch(directory: Directory, rest: string): [ConsoleNode[], string] {
  let tied: ConsoleNode[] = [];
  for (let end = rest.length; end > 0; end = rest.lastIndexOf('-', end - 1)) {
    const piece = rest.slice(0, end);
    const matches = directory.hasChild(piece) ? [directory.getLink(piece)] : directory.completions(piece);
    if (matches.length === 1) return [matches, piece];
    if (tied.length === 0) tied = matches;
  }
  return [tied, ''];
}

/** The command that an option names, and its path. `undefined` if that is for another pass to find. */
function resolve(name: string, { root, filter }: Pass): [Command, string[]] | undefined {
  const names: string[] = [];
  let [directory, rest] = [root, name];
  for (;;) {
    const [matches, piece] = longestMatch(directory, rest);
    const [entry] = matches;
    if (entry === undefined || matches.length > 1) {
      if (filter.skipsUnknownIn(directory)) return undefined;
      throw pathError(
        entry ? `ambiguous option: ${matches.map((node) => node.name).join(', ')}` : 'unknown option',
      );
    }
    names.push(entry.name);
    const node = followed(entry);
    if (node instanceof Command && piece === rest) return [node, names];
    if (!(node instanceof Directory)) {
      if (filter.skipsUnknownIn(directory)) return undefined;
      throw pathError('unknown option');
    }
    [directory, rest] = [node, rest.slice(piece.length + 1)];
  }
}

/** Runs `--name` or `--name=value`. */
export async function runLongOption(option: string, pass: Pass): Promise<void> {
  const equals = option.indexOf('=');
  const found = resolve(option.slice(2, equals < 0 ? undefined : equals), pass);
  if (found === undefined || !pass.filter.runs(found[0])) return;
  const [command, names] = found;
  const value = option.slice(equals + 1);
  await new Executor({ root: pass.root, write: pass.write, strict: pass.strict }).run({
    kind: 'command',
    path: { absolute: true, names },
    args: equals < 0 ? [] : takesOneToken(command) ? [verbatim(value)] : tokenized(value),
    opensBlock: false,
    position: undefined,
  });
}
