import { invalidArgument, wrongType } from '../../common/arguments.js';
import type { Directory } from './directory.js';

/** The key of a node's parent and name. It is a symbol so that no subclass can clash with it. @internal */
export const PLACE = Symbol('place');
/** @internal */
export const IS_ROOT = Symbol('isRoot');

/** A directory, command or link. */
export abstract class ConsoleNode {
  /** The text that `help` shows. */
  doc = '';
  /** One line for `ll`. Without it, the first line of `doc` serves. */
  shortdoc = '';
  /** @internal */
  [PLACE]: { readonly parent: Directory; readonly name: string } | undefined = undefined;
  /** @internal */
  [IS_ROOT] = false;

  /** The node's name in its directory. It is empty while the node is in none. */
  get name(): string {
    return this[PLACE]?.name ?? '';
  }

  /** The directory that holds the node, if any. */
  get parent(): Directory | undefined {
    return this[PLACE]?.parent;
  }

  /** Whether it is attached to a root. */
  get active(): boolean {
    return this.#ancestry().at(-1)?.[IS_ROOT] === true;
  }

  /** Its path from its root, or with `ancestor` taken as the root. */
  path(ancestor?: Directory): string {
    const ancestry = this.#ancestry();
    const top = ancestor === undefined ? ancestry.length - 1 : ancestry.indexOf(ancestor);
    if (top < 0) throw invalidArgument(`${this.path()} is not under ${ancestor?.path()}`);
    return `/${ancestry
      .slice(0, top)
      .map(({ name }) => name)
      .reverse()
      .join('/')}`;
  }

  /** Whether it is `directory`, or lies anywhere under it. */
  isChildOf(directory: ConsoleNode): boolean {
    return this.#ancestry().includes(directory);
  }

  /** Takes it out of its directory. */
  unlink(): this {
    this.parent?.remove(this.name);
    return this;
  }

  /** Returns the text that the `help` built-in shows for the node. */
  help(): string {
    return this.doc && `${this.doc.trimEnd()}\n`;
  }

  /** Returns the one line that `ll` and `--help` show for the node. */
  shortHelp(): string {
    return this.shortdoc || (this.doc.split('\n', 1)[0] ?? '');
  }

  #ancestry(): ConsoleNode[] {
    const nodes: ConsoleNode[] = [];
    for (let node: ConsoleNode | undefined = this; node !== undefined; node = node.parent) nodes.push(node);
    return nodes;
  }
}

/**
 * A node that stands for another. It holds the node and not its path, so it survives a move, and can lead
 * outside the root that a client is given.
 */
export class Link extends ConsoleNode {
  /** The node that the link stands for, which is never a link itself. */
  readonly target: ConsoleNode;

  constructor(target: ConsoleNode) {
    super();
    if (!(target instanceof ConsoleNode)) throw wrongType('target', 'a directory, command or link', target);
    this.target = followed(target);
  }

  override help(): string {
    return this.target.help();
  }

  override shortHelp(): string {
    return this.target.shortHelp();
  }
}

/** The node, or its target if it is a link. */
export function followed(node: ConsoleNode): ConsoleNode {
  return node instanceof Link ? node.target : node;
}
