import { Directory } from './tree/directory.js';
import { type ConsoleNode, followed, Link } from './tree/node.js';

/** A node's name, followed by `@` for a link or `/` for a directory. */
const marked = (node: ConsoleNode): string =>
  node.name + (node instanceof Link ? '@' : node instanceof Directory ? '/' : '');

/** Joins the items, with a newline after each. */
export const lines = (items: readonly string[]): string => items.map((line) => `${line}\n`).join('');

/**
 * The lines of `lr`. `seen` has the path of each directory listed so far, so that links cannot cause a loop.
 */
function recursive(
  directory: Directory,
  path: string,
  indent: string,
  seen: Map<Directory, string>,
): string[] {
  seen.set(directory, path || '/');
  return directory.children.flatMap((child) => {
    const node = followed(child);
    if (!(node instanceof Directory)) return [indent + marked(child)];
    const first = seen.get(node);
    if (first !== undefined) return [`${indent}${child.name} -> ${first}`];
    return [`${indent}${child.name}/`, ...recursive(node, `${path}/${child.name}`, `${indent}  `, seen)];
  });
}

/** The output of the listing built-ins for a directory at `path`. */
export const LISTINGS = {
  ls: (directory: Directory): string => lines(directory.children.map(marked)),
  ll(directory: Directory): string {
    const { children } = directory;
    const width = children.reduce((most, node) => Math.max(most, marked(node).length), 0) + 2;
    return lines(children.map((node) => (marked(node).padEnd(width) + node.shortHelp()).trimEnd()));
  },
  lr: (directory: Directory, path: string): string =>
    lines(recursive(directory, path === '/' ? '' : path, '', new Map())),
};

const BUILTIN_HELP = [
  'Built-in commands:',
  '  help [path]        Describes a command or directory',
  '  ls, ll, lr [path]  List names, with short help, or recursively',
  '  cd path, cd -      Changes the directory, or goes back',
  '  echo args          Prints its arguments',
  '  exit               Stops reading statements',
];

/** What `help` shows for a directory that has no documentation. */
export function overview(directory: Directory, path: string): string {
  const listing = LISTINGS.ll(directory).replace(/^(?=.)/gm, '  ');
  return `${listing ? `In ${path}:\n${listing}` : `${path} is empty.\n`}\n${lines(BUILTIN_HELP)}`;
}
