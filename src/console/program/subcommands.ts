import { invalidArgument, refuseUnknownOptions } from '../../common/arguments.js';
import type { ArgParser, Values } from '../args/arg.js';

type Types = readonly ArgParser<unknown>[];

/** What a subcommand's handler gets besides its own values. */
export interface SubcommandContext<Outer extends readonly unknown[] = readonly unknown[]> {
  /** Adds a line to the output. */
  print(text?: string): void;
  /** The values of the enclosing subcommands, outermost first. */
  readonly outer: Outer;
}

/**
 * The definition of a subcommand. `Matched` holds the value that selected it, if it was added with `match`.
 */
export interface SubcommandDefinition<
  A extends Types,
  Outer extends readonly unknown[],
  Matched extends readonly unknown[] = [],
> {
  /** The text that explains the subcommand in the usage. */
  readonly description?: string | undefined;
  /** The types of its arguments. */
  readonly args?: A | undefined;
  /** The handler. If there are nested subcommands, it runs only when none of them is selected. */
  run?(values: [...Matched, ...Values<A>], context: SubcommandContext<Outer>): unknown;
  /** Defines the nested subcommands, which follow this one's arguments. */
  subcommands?(commands: Subcommands<NoInfer<[...Outer, ...Matched, ...Values<A>]>>): void;
}

/** A definition without its types. It has names, a constraint, or for `otherwise` neither. */
export interface Entry {
  readonly names: readonly string[];
  readonly constraint?: ArgParser<unknown>;
  readonly description?: string | undefined;
  readonly args?: Types;
  run?(values: unknown[], context: SubcommandContext): unknown;
  subcommands?(commands: Subcommands): void;
}

/** Collects the subcommands of one level. A function that fills it can be reused at any level. */
export class Subcommands<Outer extends readonly unknown[] = readonly unknown[]> {
  /** @internal */
  readonly entries: Entry[] = [];
  /** @internal */
  fallback: Entry | undefined = undefined;

  /** Adds a subcommand that is chosen by its name or an alias. */
  command<const A extends Types = []>(
    name: string,
    definition: SubcommandDefinition<A, Outer> & { readonly aliases?: readonly string[] | undefined },
  ): this {
    const { aliases = [], ...rest } = definition;
    this.entries.push({ ...checked(rest as Definition), names: [name, ...aliases] });
    return this;
  }

  /**
   * Adds a subcommand that is selected by any word that `constraint` accepts, such as a number. The handler
   * gets that value before its arguments.
   */
  match<T, const A extends Types = []>(
    constraint: ArgParser<T>,
    definition: SubcommandDefinition<A, Outer, [T]>,
  ): this {
    this.entries.push({ ...checked(definition as Definition), names: [], constraint });
    return this;
  }

  /** Sets what runs if no subcommand matches, in place of the parent's handler. */
  otherwise<const A extends Types = []>(definition: {
    readonly description?: string | undefined;
    readonly args?: A | undefined;
    run(values: Values<A>, context: SubcommandContext<Outer>): unknown;
  }): this {
    this.fallback = { ...checked(definition as Definition), names: [] };
    return this;
  }
}

type Definition = Omit<Entry, 'names' | 'constraint'>;

function checked(definition: Definition): Definition {
  const { description, args, run, subcommands, ...rest } = definition;
  refuseUnknownOptions(rest, 'a subcommand');
  if (run === undefined && subcommands === undefined)
    throw invalidArgument('A subcommand needs run() or subcommands()');
  return definition;
}

const levels = new WeakMap<Entry, Subcommands>();

/**
 * Returns an entry's nested subcommands. They are defined once, on first use, so that a definition may refer
 * to itself and keep state.
 */
export function levelBelow(entry: Entry): Subcommands {
  let level = levels.get(entry);
  if (level === undefined) {
    level = new Subcommands();
    entry.subcommands?.(level);
    levels.set(entry, level);
  }
  return level;
}
