import { Command } from '../tree/command.js';
import { Directory } from '../tree/directory.js';
import { type ConsoleNode, followed } from '../tree/node.js';

/** The command that an option names, and its path. */
export interface Found {
  readonly command: Command;
  readonly names: readonly string[];
}

/**
 * A failed lookup: the directory in which the name matched nothing, or matched all the children in `tied`.
 */
export interface NotFound {
  readonly directory: Directory;
  readonly tied: readonly ConsoleNode[];
}

/**
 * Finds the longest leading piece of `rest`, up to a hyphen, that names one child or is a unique prefix of
 * one. Returns that child and the piece. If no piece does, it returns the ambiguous candidates, if any.
 */
function longestMatch(directory: Directory, rest: string): [ConsoleNode[], string] {
  // A piece longer than the longest name cannot match. Trying those too would take minutes for an option with
  // thousands of hyphens.
  const longest = directory.children.reduce((most, { name }) => Math.max(most, name.length), 0);
  let tied: ConsoleNode[] = [];
  let end = rest.length <= longest ? rest.length : rest.lastIndexOf('-', longest);
  for (; end > 0; end = rest.lastIndexOf('-', end - 1)) {
    const piece = rest.slice(0, end);
    const matches = directory.hasChild(piece) ? [directory.getLink(piece)] : directory.completions(piece);
    if (matches.length === 1) return [matches, piece];
    if (tied.length === 0) tied = matches;
  }
  return [tied, ''];
}

/** Finds the command that an option's name, such as `pump-run`, stands for. */
export function lookUp(root: Directory, name: string): Found | NotFound {
  const names: string[] = [];
  let [directory, rest] = [root, name];
  for (;;) {
    const [matches, piece] = longestMatch(directory, rest);
    const [entry] = matches;
    if (entry === undefined || matches.length > 1) return { directory, tied: matches };
    names.push(entry.name);
    const node = followed(entry);
    if (node instanceof Command && piece === rest) return { command: node, names };
    if (!(node instanceof Directory)) return { directory, tied: [] };
    [directory, rest] = [node, rest.slice(piece.length + 1)];
  }
}
