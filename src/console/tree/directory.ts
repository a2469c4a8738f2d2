import { checkString, invalidArgument, refuseUnknownOptions, wrongType } from '../../common/arguments.js';
import { quote } from '../../common/text.js';
import type { ArgParser } from '../args/arg.js';
import { Command, type Overload } from './command.js';
import {
  type CommandDefinition,
  type Documentation,
  type RawCommandDefinition,
  rawOverload,
  typedOverload,
  type VariableDefinition,
  variableOverloads,
} from './definitions.js';
import { ConsoleNode, followed, IS_ROOT, Link, PLACE } from './node.js';

/** A node of the console's tree that holds commands, links and other directories by name. */
export class Directory extends ConsoleNode {
  readonly #children = new Map<string, ConsoleNode>();

  /** The children, sorted by name. */
  get children(): ConsoleNode[] {
    return this.completions('');
  }

  /** The children whose names start with `prefix`, sorted. */
  completions(prefix: string): ConsoleNode[] {
    const names = [...this.#children.keys()].filter((name) => name.startsWith(prefix));
    return names.sort().map((name) => this.#children.get(name) as ConsoleNode);
  }

  /** Whether there is a child of that name. */
  hasChild(name: string): boolean {
    return this.#children.has(name);
  }

  /** Adds a node, or moves it here. A name that is taken gets `-1`, `-2`… added. */
  add<Node extends ConsoleNode>(name: string, node: Node): Node {
    checkString('name', name);
    if (!(node instanceof ConsoleNode)) throw wrongType('node', 'a directory, command or link', node);
    if (node[IS_ROOT] || this.isChildOf(node))
      throw invalidArgument('A root cannot be added, nor a directory to itself');
    if (name === '.' || name === '..') throw invalidArgument(`A node cannot be named "${name}"`);
    node.unlink();
    const wanted = name || 'unnamed';
    let free = wanted;
    for (let suffix = 1; this.hasChild(free); suffix++) free = `${wanted}-${suffix}`;
    this.#children.set(free, node);
    node[PLACE] = { parent: this, name: free };
    return node;
  }

  /** Removes a child and returns it. Throws if there is none of that name. */
  remove(name: string): ConsoleNode {
    const node = this.getLink(name);
    this.#children.delete(name);
    node[PLACE] = undefined;
    return node;
  }

  /** Returns a child, or its target if it is a link. Throws if there is none of that name. */
  get(name: string): ConsoleNode {
    return followed(this.getLink(name));
  }

  /** Returns a child without following it if it is a link. Throws if there is none of that name. */
  getLink(name: string): ConsoleNode {
    return this.#children.get(name) ?? this.#fail(name, 'does not exist');
  }

  /** Returns a child as `get` does, and throws unless it is a directory. */
  getDirectory(name: string): Directory {
    const node = this.get(name);
    return node instanceof Directory ? node : this.#fail(name, 'is not a directory');
  }

  /** Returns a child as `get` does, and throws unless it is a command. */
  getCommand(name: string): Command {
    const node = this.get(name);
    return node instanceof Command ? node : this.#fail(name, 'is not a command');
  }

  /** The directory of that name, which is made if it is missing. */
  directory(name: string, { doc, shortdoc, ...rest }: Documentation = {}): Directory {
    refuseUnknownOptions(rest, 'a directory');
    return documented(this.hasChild(name) ? this.getDirectory(name) : this.add(name, new Directory()), {
      doc,
      shortdoc,
    });
  }

  /** A new directory that leaves the tree when it is disposed. */
  scopedDirectory(name: string, { doc, shortdoc, ...rest }: Documentation = {}): ScopedDirectory {
    refuseUnknownOptions(rest, 'a directory');
    return documented(this.add(name, new ScopedDirectory()), { doc, shortdoc });
  }

  /** Adds a link to a node. The link holds the node itself, so it still works after the node is moved. */
  link(name: string, target: ConsoleNode): Link {
    return this.add(name, new Link(target));
  }

  /** Adds a typed command, or an overload to the command of that name. */
  command<const A extends readonly ArgParser<unknown>[] = [], Result = unknown>(
    name: string,
    definition: CommandDefinition<A, Result>,
  ): Command {
    return this.#overload(name, definition, typedOverload(definition));
  }

  /** Adds a command, or an overload, that gets its arguments unconverted. */
  rawCommand(name: string, definition: RawCommandDefinition): Command {
    return this.#overload(name, definition, rawOverload(definition));
  }

  /** Adds a command that sets a value when it is given one, and otherwise prints it. */
  variable<T, Key extends PropertyKey = never>(
    name: string,
    definition: VariableDefinition<T, Key>,
  ): Command {
    const overloads = variableOverloads(definition);
    const command = documented(this.add(name, Command.create()), definition);
    command.overloads.push(...overloads);
    return command;
  }

  /** Everything under this directory, one node a line, with the absolute targets of links. */
  dump(): string {
    return dumped(this, '');
  }

  #overload(name: string, documentation: Documentation, overload: Overload): Command {
    const existing = this.#children.get(name);
    const command = existing instanceof Command ? existing : this.add(name, Command.create());
    command.overloads.push(overload);
    return documented(command, documentation);
  }

  #fail(name: string, problem: string): never {
    throw invalidArgument(`${quote(name)} in ${this.path()} ${problem}`);
  }
}

/** A directory that leaves the tree when it is disposed. */
export class ScopedDirectory extends Directory implements Disposable {
  [Symbol.dispose](): void {
    this.unlink();
  }
}

function dumped(directory: Directory, indent: string): string {
  const describe = (node: ConsoleNode): string => {
    if (node instanceof Link) return `${indent}${node.name} -> ${node.target.path()}\n`;
    return node instanceof Directory
      ? `${indent}${node.name}/\n${dumped(node, `${indent}  `)}`
      : `${indent}${node.name}\n`;
  };
  return directory.children.map(describe).join('');
}

function documented<Node extends ConsoleNode>(
  node: Node,
  { doc = node.doc, shortdoc = node.shortdoc }: Documentation,
): Node {
  return Object.assign(node, { doc, shortdoc });
}

/** The root of a new tree, which shares nothing with any other. */
export function createRoot(): Directory {
  return Object.assign(new Directory(), { [IS_ROOT]: true });
}

/** The tree that is used where no other is given. */
export const root: Directory = createRoot();
