import { escaped, messageOf } from '../common/text.js';
import { Cursor, trailText, UnknownPath } from './cursor.js';
import { ConsoleError, pathError } from './errors.js';
import { asError, type Doubt, doubtsIn } from './language/doubts.js';
import { depthChange } from './language/reader.js';
import { type Path, pathText, type Statement } from './language/statement.js';
import { quotingAdvice } from './language/token.js';
import { LISTINGS, overview } from './listings.js';
import { Command, type CommandContext } from './tree/command.js';
import { Directory, root as defaultRoot } from './tree/directory.js';
import type { ConsoleNode } from './tree/node.js';

/** The tree that an executor works on, and where its output goes. */
export interface ExecutorOptions {
  readonly root?: Directory | undefined;
  readonly client?: CommandContext['client'];
  /** Takes the output, unfiltered. */
  write(text: string): void;
  /** Refuses a statement that has a `Doubt`. */
  readonly strict?: boolean;
  /** Receives the doubts when `strict` is off. By default they become process warnings. */
  warn?(message: string): void;
  /** Naming a directory enters it, and unique prefixes of names resolve. */
  readonly interactive?: boolean;
  /** For partial parsing: whether a command is run, and a directory entered. */
  readonly filter?: {
    runs(command: Command): boolean;
    enters(directory: Directory): boolean;
    skipsUnknownIn(directory: Directory): boolean;
  };
}

/**
 * Thrown for a doubt under `strict`. It is not a `ConsoleError`, because `run` would replace the doubt's
 * exact position with that of the whole statement.
 */
class Refusal {
  readonly doubt: Doubt;

  constructor(doubt: Doubt) {
    this.doubt = doubt;
  }
}

function warnProcess(message: string): void {
  process.emitWarning(escaped(message), { code: 'POLYSOCK_CONFIG' });
}

/** Carries out statements, and keeps a current directory between them. */
export class Executor {
  /** Set by `exit`. */
  exited = false;
  readonly #options: ExecutorOptions;
  readonly #cursor: Cursor;
  /** How many open blocks are being passed over. */
  #skipping = 0;

  constructor(options: ExecutorOptions) {
    this.#cursor = new Cursor(options.root ?? defaultRoot, options.interactive === true);
    this.#options = options;
  }

  /** Whether a block is open. */
  get inBlock(): boolean {
    return this.#cursor.depth + this.#skipping > 0;
  }

  /** The current directory, as it was walked to. */
  get path(): string {
    return trailText(this.#cursor.current);
  }

  /** The node at a path, links followed. */
  resolve(path: Path): ConsoleNode {
    return this.#cursor.nodeAt(this.#cursor.walk(path));
  }

  /** Gives the command's result. Whatever goes wrong is a `ConsoleError` with the statement's position. */
  async run(statement: Statement): Promise<unknown> {
    const opens = depthChange(statement) > 0;
    if (this.#skipping > 0 || statement.kind === 'skip') {
      this.#skipping += depthChange(statement);
      return undefined;
    }
    const depth = this.#cursor.depth;
    try {
      if (statement.kind === 'command') return await this.#command(statement);
      return statement.kind === 'builtin' ? this.#builtin(statement) : this.#cursor.closeBlock();
    } catch (error) {
      if (
        error instanceof UnknownPath &&
        error.directory &&
        this.#options.filter?.skipsUnknownIn(error.directory) &&
        statement.kind === 'command'
      )
        return undefined;
      if (error instanceof Refusal) throw asError(error.doubt);
      const { reason, code } =
        error instanceof ConsoleError ? error : { reason: messageOf(error), code: undefined };
      throw new ConsoleError(reason, { code, position: statement.position, cause: error });
    } finally {
      // A block that was not entered must not run in some other directory.
      if (opens && this.#cursor.depth === depth) this.#skipping = 1;
    }
  }

  /** Warns of each doubt, or throws for the first under `strict`. */
  #doubt(doubts: readonly Doubt[] = []): void {
    const { strict, warn = warnProcess } = this.#options;
    for (const doubt of doubts) {
      if (strict) throw new Refusal(doubt);
      warn(asError(doubt).message);
    }
  }

  async #command(statement: Statement & { kind: 'command' }): Promise<unknown> {
    const { path, args, opensBlock, position, doubts } = statement;
    const { filter, interactive, client, write } = this.#options;
    const trail = this.#cursor.walk(path);
    const node = this.#cursor.nodeAt(trail);
    if (!(node instanceof Command)) {
      this.#doubt(doubts);
      if (args.length > 0 || !(opensBlock || interactive)) throw pathError('invalid command');
      return opensBlock ? this.#cursor.openBlock(trail) : this.#cursor.changeTo(trail);
    }
    if (filter?.runs(node) === false) return undefined;
    // This comes after the filter, so that only the pass which runs the command warns. A command-line option
    // has no `doubts` of its own, so its arguments are examined here.
    this.#doubt(doubts ?? args.flatMap(doubtsIn));
    if (path.spaced && path.endsInSlash)
      this.#doubt([
        { reason: `the '/' is read as part of the command's path; ${quotingAdvice('/')}`, position },
      ]);
    const context: CommandContext = {
      print: (text = '') => write(`${text}\n`),
      write,
      client,
      root: this.#cursor.root,
      directory: this.#cursor.nodeAt(this.#cursor.current) as Directory,
    };
    const { value, prints, text } = await node.invoke(args, context);
    if (opensBlock) {
      if (!(value instanceof Directory)) throw pathError(`invalid directory '${pathText(path)}'`);
      this.#cursor.openBlock(this.#cursor.trailTo(value));
    } else if (prints) {
      const shown = value instanceof Directory ? trailText(this.#cursor.trailTo(value)) : text();
      write(shown.endsWith('\n') ? shown : `${shown}\n`);
    }
    return value;
  }

  #builtin({ name, path, args, doubts }: Statement & { kind: 'builtin' }): undefined {
    this.#doubt(doubts);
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
      this.#cursor.changeTo();
    } else {
      const trail = path === undefined ? this.#cursor.current : this.#cursor.walk(path);
      const node = this.#cursor.nodeAt(trail);
      if (name === 'help')
        write(node.help() || (node instanceof Directory ? overview(node, trailText(trail)) : ''));
      else if (!(node instanceof Directory) || (name === 'cd' && filter?.enters(node) === false))
        throw pathError(`invalid directory '${path && pathText(path)}'`);
      else if (name === 'cd') this.#cursor.changeTo(trail);
      else write(LISTINGS[name](node, trailText(trail)));
    }
    return undefined;
  }
}
