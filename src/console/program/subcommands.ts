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

/** A subcommand. `Matched` is the value of its constraint, if it has one. */
export interface SubcommandDefinition<
  A extends Types,
  Outer extends readonly unknown[],
  Matched extends readonly unknown[] = [],
> {
  readonly description?: string | undefined;
  readonly args?: A | undefined;
  /** With subcommands, it runs only if none of them matches. */
  run?(values: [...Matched, ...Values<A>], context: SubcommandContext<Outer>): unknown;
  /** Defines what may follow the arguments. */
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

/** The subcommands of one level. A function that fills it is a definition, usable at any level. */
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

  /** Adds a subcommand that is chosen by any word that `constraint` accepts. That value comes first. */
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

/** A definition runs once, when it is first needed, so it may contain itself and keep state. */
export function levelBelow(entry: Entry): Subcommands {
  let level = levels.get(entry);
  if (level === undefined) {
    level = new Subcommands();
    entry.subcommands?.(level);
    levels.set(entry, level);
  }
  return level;
}
