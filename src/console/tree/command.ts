import type { ArgParser } from '../args/arg.js';
import { ArgumentError } from '../errors.js';
import type { Argument } from '../language/token.js';
import type { ConsoleClient } from '../network/client.js';
import type { Directory } from './directory.js';
import { commandHelp } from './help.js';
import { ConsoleNode } from './node.js';

/** What a command's callback knows of where it runs. */
export interface CommandContext {
  /** Adds a line to the output. */
  print(text?: string): void;
  /** Adds text to the output, as it is. */
  write(text: string): void;
  /** The network client that sent the command, if one did. */
  readonly client: ConsoleClient | undefined;
  /** The root of the tree, as the caller sees it. */
  readonly root: Directory;
  /** The caller's current directory. */
  readonly directory: Directory;
}

/** One way to call a command. */
export interface Overload {
  /** `undefined` for a raw command. */
  readonly args: readonly ArgParser<unknown>[] | undefined;
  readonly doc: string;
  /**
   * Marks a variable's getter. Its result is printed even if it is `undefined`, and its `ArgumentError` never
   * replaces the setter's, which is more helpful.
   */
  readonly isGetter?: boolean;
  run(args: readonly Argument[], context: CommandContext): unknown;
  format(result: unknown): string;
}

/**
 * A node that can be executed. Its overloads are tried in the order in which they were added, and an
 * `ArgumentError` moves on to the next. If all fail, the last error is reported, or for a variable the error
 * from setting it.
 */
export class Command extends ConsoleNode {
  /** @internal */
  readonly overloads: Overload[] = [];

  private constructor() {
    super();
  }

  /** @internal */
  static create(): Command {
    return new Command();
  }

  /** @internal */
  async invoke(
    args: readonly Argument[],
    context: CommandContext,
  ): Promise<{ value: unknown; prints: boolean; text(): string }> {
    let misfit: unknown;
    for (const overload of this.overloads) {
      try {
        const value = await overload.run(args, context);
        const prints = value !== undefined || overload.isGetter === true;
        return { value, prints, text: () => overload.format(value) };
      } catch (error) {
        if (!(error instanceof ArgumentError)) throw error;
        if (misfit === undefined || !overload.isGetter) misfit = error;
      }
    }
    throw misfit;
  }

  override help(): string {
    return this.overloads.every(({ args }) => args === undefined)
      ? super.help()
      : commandHelp(this.name, this.doc, this.overloads);
  }

  override shortHelp(): string {
    return super.shortHelp() || (this.overloads[0]?.doc.split('\n', 1)[0] ?? '');
  }
}
