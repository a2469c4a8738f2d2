import { ConsoleError } from './errors.js';
import { MAX_NESTING, parseStatements } from './language/reader.js';
import { type Path, pathText, type Statement } from './language/statement.js';
import { LISTINGS } from './listings.js';
import { Command, type CommandContext } from './tree/command.js';
import { Directory, root as defaultRoot } from './tree/directory.js';
import { type ConsoleNode, followed } from './tree/node.js';

/** Where an executor works, and for whom. */
export interface ExecutorOptions {
  readonly root?: Directory | undefined;
  readonly client?: CommandContext['client'];
  /** Takes the output, unfiltered. */
  write(text: string): void;
  /** Naming a directory enters it, and unique prefixes of names resolve. */
  readonly interactive?: boolean;
  /** For partial parsing: whether a command is run, and a directory entered. */
  readonly filter?: {
    runs(command: Command): boolean;
    enters(directory: Directory): boolean;
    skipsUnknownIn(directory: Directory): boolean;
  };
}

/** One step of a walked path. `entry` is the child that was named, which may be a link. */
interface Step {
  readonly entry: ConsoleNode;
  readonly node: ConsoleNode;
}

type Trail = readonly Step[];

class UnknownPath extends ConsoleError {
  readonly directory: Directory;

  constructor(path: Path, directory: Directory) {
    super(`invalid path '${pathText(path)}'`);
    this.directory = directory;
  }
}

/** Carries out statements, and keeps a current directory between them. */
export class Executor {
  readonly root: Directory;
  /** Set by `exit`. */
  exited = false;
  readonly #options: ExecutorOptions;
  /** Directories outside the root that a command has handed out. */
  readonly #returned = new WeakSet<ConsoleNode>();
  #trail: Trail = [];
  #previous: Trail = [];
  /** Where each open block returns to. */
  readonly #blocks: Trail[] = [];
  /** How many open blocks are being passed over. */
  #skipping = 0;

  constructor(options: ExecutorOptions) {
    this.root = options.root ?? defaultRoot;
    this.#options = options;
  }

  get directory(): Directory {
    return this.#nodeAt(this.#current()) as Directory;
  }

  /** The current directory, as it was walked to. */
  get path(): string {
    return trailText(this.#current());
  }

  /** The node at a path, links followed. */
  resolve(path: Path): ConsoleNode {
    return this.#nodeAt(this.#walk(path));
  }

  /** Gives the command's result. Whatever goes wrong is a `ConsoleError` with the statement's position. */
  async run(statement: Statement): Promise<unknown> {
    const opens = statement.kind === 'skip' || (statement.kind === 'command' && statement.opensBlock);
    if (this.#skipping > 0 || statement.kind === 'skip') {
      this.#skipping += opens ? 1 : statement.kind === 'close' ? -1 : 0;
      return undefined;
    }
    const depth = this.#blocks.length;
    try {
      if (statement.kind === 'command') return await this.#command(statement);
      return statement.kind === 'builtin' ? this.#builtin(statement) : this.#closeBlock();
    } catch (error) {
      if (
        error instanceof UnknownPath &&
        this.#options.filter?.skipsUnknownIn(error.directory) &&
        statement.kind === 'command'
      )
        return undefined;
      const reason =
        error instanceof ConsoleError ? error.reason : error instanceof Error ? error.message : String(error);
      throw new ConsoleError(reason, statement.position, { cause: error });
    } finally {
      // A block that was not entered must not run in some other directory.
      if (opens && this.#blocks.length === depth) this.#skipping = 1;
    }
  }

  /** Leaves the blocks that are still open, and says whether there were any. */
  abandonBlocks(): boolean {
    const open = this.#blocks.length + this.#skipping > 0;
    this.#trail = this.#blocks.splice(0)[0] ?? this.#trail;
    this.#skipping = 0;
    return open;
  }

  async #command({ path, args, opensBlock }: Statement & { kind: 'command' }): Promise<unknown> {
    const { filter, interactive, client, write } = this.#options;
    const trail = this.#walk(path);
    const node = this.#nodeAt(trail);
    if (!(node instanceof Command)) {
      if (args.length > 0 || !(opensBlock || interactive)) throw new ConsoleError('invalid command');
      return opensBlock ? this.#openBlock(trail) : this.#changeTo(trail);
    }
    if (filter?.runs(node) === false) return undefined;
    const context: CommandContext = {
      print: (text = '') => write(`${text}\n`),
      write,
      client,
      root: this.root,
      directory: this.directory,
    };
    const { value, prints, text } = await node.invoke(args, context);
    if (opensBlock) {
      if (!(value instanceof Directory)) throw new ConsoleError(`invalid directory '${pathText(path)}'`);
      this.#openBlock(this.#trailTo(value));
    } else if (prints) {
      const shown = value instanceof Directory ? trailText(this.#trailTo(value)) : text();
      write(shown.endsWith('\n') ? shown : `${shown}\n`);
    }
    return value;
  }

  #builtin({ name, path, args }: Statement & { kind: 'builtin' }): undefined {
    const { write, filter } = this.#options;
    if (name === 'exit') {
      this.exited = true;
    } else if (name === 'echo') {
      write(
        `${args
          .flat()
          .map(({ text }) => text)
          .join(' ')}\n`,
      );
    } else if (name === 'cd' && path !== undefined && pathText(path) === '-') {
      this.#changeTo(this.#previous);
    } else {
      const trail = path === undefined ? this.#current() : this.#walk(path);
      const node = this.#nodeAt(trail);
      if (name === 'help') write(node.help());
      else if (!(node instanceof Directory) || (name === 'cd' && filter?.enters(node) === false))
        throw new ConsoleError(`invalid directory '${path && pathText(path)}'`);
      else if (name === 'cd') this.#changeTo(trail);
      else write(LISTINGS[name](node, trailText(trail)));
    }
    return undefined;
  }

  #openBlock(trail: Trail): undefined {
    if (this.#blocks.length === MAX_NESTING)
      throw new ConsoleError(`blocks nested deeper than ${MAX_NESTING}`);
    this.#blocks.push(this.#trail);
    this.#trail = trail;
    return undefined;
  }

  #closeBlock(): undefined {
    const trail = this.#blocks.pop();
    if (trail === undefined) throw new ConsoleError("'}' without a block");
    this.#trail = trail;
    return undefined;
  }

  #changeTo(trail: Trail): undefined {
    this.#previous = this.#trail;
    this.#trail = trail;
    return undefined;
  }

  #nodeAt(trail: Trail): ConsoleNode {
    return trail.at(-1)?.node ?? this.root;
  }

  /** The trail as far as it is still attached. */
  #current(): Trail {
    const trail = this.#trail;
    const broken = trail.findIndex(
      ({ entry }, index) =>
        entry.parent !== (trail[index - 1]?.node ?? this.root) && !this.#returned.has(entry),
    );
    return broken < 0 ? trail : trail.slice(0, broken);
  }

  #trailTo(directory: Directory): Trail {
    if (!directory.isChildOf(this.root)) {
      this.#returned.add(directory);
      return [...this.#current(), { entry: directory, node: directory }];
    }
    const trail: Step[] = [];
    for (let node = directory; node !== this.root; node = node.parent as Directory)
      trail.unshift({ entry: node, node });
    return trail;
  }

  #walk(path: Path): Trail {
    const trail = path.absolute ? [] : [...this.#current()];
    for (const name of path.names) {
      const directory = this.#nodeAt(trail);
      if (!(directory instanceof Directory)) throw new ConsoleError(`invalid path '${pathText(path)}'`);
      if (name === '..') trail.pop();
      if (name === '.' || name === '..') continue;
      const matches = directory.hasChild(name)
        ? [directory.getLink(name)]
        : this.#options.interactive
          ? directory.completions(name)
          : [];
      const [entry] = matches;
      if (entry === undefined || matches.length > 1) throw new UnknownPath(path, directory);
      trail.push({ entry, node: followed(entry) });
    }
    return trail;
  }
}

function trailText(trail: Trail): string {
  return `/${trail.map(({ entry }) => entry.name).join('/')}`;
}

/** What `execute` gives. */
export interface ExecutionResult {
  /** The result of the last statement. */
  readonly value: unknown;
  /** What was printed, up to the error if there is one. */
  readonly output: string;
  readonly error: ConsoleError | undefined;
}

/** Runs the statements of a text without any server, starting at the root, and stops at the first error. Text that does not parse runs nothing. */
export async function execute(
  text: string,
  { root }: { readonly root?: Directory | undefined } = {},
): Promise<ExecutionResult> {
  let output = '';
  let value: unknown;
  const executor = new Executor({
    root,
    write: (more) => {
      output += more;
    },
  });
  try {
    for (const statement of parseStatements(text))
      if (!executor.exited) value = await executor.run(statement);
    if (executor.abandonBlocks() && !executor.exited) throw new ConsoleError("'}' expected");
    return { value, output, error: undefined };
  } catch (error) {
    if (!(error instanceof ConsoleError)) throw error;
    return { value: undefined, output, error };
  }
}
