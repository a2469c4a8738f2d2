import { ConsoleError, syntaxError } from './errors.js';
import { MAX_NESTING } from './language/reader.js';
import { type Path, pathText } from './language/statement.js';
import { quotingAdvice } from './language/token.js';
import { Directory } from './tree/directory.js';
import { type ConsoleNode, followed } from './tree/node.js';

/**
 * The steps that led to a node. In each, `entry` is the child that was named, which may be a link, and `node`
 * is what it leads to. Keeping the steps lets `..` go back through a link.
 */
type Trail = readonly { readonly entry: ConsoleNode; readonly node: ConsoleNode }[];

/** The error for a path that names a child which `directory` does not have. */
export class UnknownPath extends ConsoleError {
  readonly directory: Directory | undefined;

  constructor(path: Path, directory?: Directory) {
    // Without a directory the path goes on below a command, so its rest may be meant as an argument.
    const advice = directory === undefined && path.spaced ? `; ${quotingAdvice('/')}` : '';
    super(`invalid path '${pathText(path)}'${advice}`, { code: 'ERR_CONSOLE_PATH' });
    this.directory = directory;
  }
}

export function trailText(trail: Trail): string {
  return `/${trail.map(({ entry }) => entry.name).join('/')}`;
}

/** A current directory in a tree, and the way that led to it. */
export class Cursor {
  readonly root: Directory;
  readonly #takesPrefixes: boolean;
  /** Directories outside the root that a command has handed out. */
  readonly #returned = new WeakSet<ConsoleNode>();
  #trail: Trail = [];
  #previous: Trail = [];
  /** Where each open block returns to. */
  readonly #blocks: Trail[] = [];

  constructor(root: Directory, takesPrefixes: boolean) {
    this.root = root;
    this.#takesPrefixes = takesPrefixes;
  }

  /** How many blocks are open. */
  get depth(): number {
    return this.#blocks.length;
  }

  /**
   * The trail to the current directory. It is cut short where a directory has since been moved or removed.
   */
  get current(): Trail {
    const trail = this.#trail;
    const broken = trail.findIndex(
      ({ entry }, index) =>
        entry.parent !== (trail[index - 1]?.node ?? this.root) && !this.#returned.has(entry),
    );
    return broken < 0 ? trail : trail.slice(0, broken);
  }

  nodeAt(trail: Trail): ConsoleNode {
    return trail.at(-1)?.node ?? this.root;
  }

  walk(path: Path): Trail {
    const trail = path.absolute ? [] : [...this.current];
    for (const name of path.names) {
      const directory = this.nodeAt(trail);
      if (!(directory instanceof Directory)) throw new UnknownPath(path);
      if (name === '..') trail.pop();
      if (name === '.' || name === '..') continue;
      const matches = directory.hasChild(name)
        ? [directory.getLink(name)]
        : this.#takesPrefixes
          ? directory.completions(name)
          : [];
      const [entry] = matches;
      if (entry === undefined || matches.length > 1) throw new UnknownPath(path, directory);
      trail.push({ entry, node: followed(entry) });
    }
    return trail;
  }

  /** Builds a trail to a directory that a command has returned. */
  trailTo(directory: Directory): Trail {
    if (!directory.isChildOf(this.root)) {
      this.#returned.add(directory);
      return [...this.current, { entry: directory, node: directory }];
    }
    const trail: Trail[number][] = [];
    for (let node = directory; node !== this.root; node = node.parent as Directory)
      trail.unshift({ entry: node, node });
    return trail;
  }

  /** Changes the current directory. Without a trail, it goes back to the previous one. */
  changeTo(trail = this.#previous): undefined {
    this.#previous = this.#trail;
    this.#trail = trail;
  }

  openBlock(trail: Trail): undefined {
    if (this.depth === MAX_NESTING) throw syntaxError(`blocks nested deeper than ${MAX_NESTING}`);
    this.#blocks.push(this.#trail);
    this.#trail = trail;
  }

  closeBlock(): undefined {
    const trail = this.#blocks.pop();
    if (trail === undefined) throw syntaxError("'}' without a block");
    this.#trail = trail;
  }
}
