import { Command } from '../tree/command.js';
import { Directory } from '../tree/directory.js';
import { type ConsoleNode, followed } from '../tree/node.js';

/** The command that an option names, and its path. */
export interface Found {
  readonly command: Command;
  readonly names: readonly string[];
}

/** The directory in which an option's name led no further, and the children that tied there. */
export interface Lost {
  readonly directory: Directory;
  readonly tied: readonly ConsoleNode[];
}

/** The children that the longest fitting start of `rest` names, and that start. Several mean a tie. */
function longestMatch(directory: Directory, rest: string): [ConsoleNode[], string] {
  // No longer piece can fit, and trying them all takes minutes for a name of thousands of parts.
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

/** Where a name such as `pump-run` leads. */
export function lookUp(root: Directory, name: string): Found | Lost {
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
