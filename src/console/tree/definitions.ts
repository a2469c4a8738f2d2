import { inspect } from 'node:util';
import { checkArray, checkFunction, refuseUnknownOptions } from '../../common/arguments.js';
import { type Arg, type ArgParser, parseArguments, type Values } from '../args/arg.js';
import { group } from '../args/group.js';
import { bytes } from '../args/text.js';
import { toToken } from '../language/token.js';
import type { CommandContext, Overload } from './command.js';
import { RawArguments } from './raw-arguments.js';

/** The help texts of a node. A command's are shared by all its overloads. */
export interface Documentation {
  /** The text that `help` shows, after the usage that it builds from the arguments. */
  readonly doc?: string | undefined;
  /** One line for `ll`. Without it, the first line of `doc` serves. */
  readonly shortdoc?: string | undefined;
}

/** A command whose arguments are converted, and whose callback's types follow from them. */
export interface CommandDefinition<A extends readonly ArgParser<unknown>[], Result> extends Documentation {
  /** The help text of this overload alone. */
  readonly overloadDoc?: string | undefined;
  /** The types of the arguments, such as `[arg.int(), arg.string()]`. */
  readonly args?: A | undefined;
  /** The callback, which may be async. Its result is printed unless it is `undefined`. */
  run(values: Values<A>, context: CommandContext): Result;
  /** Converts the result to the text that is printed. It is a function or an argument type. */
  readonly format?:
    | ((result: Awaited<Result>) => string)
    | { format(result: Awaited<Result>): string }
    | undefined;
}

/** A command that reads its arguments itself. */
export interface RawCommandDefinition extends Documentation {
  /** The help text of this overload alone. */
  readonly overloadDoc?: string | undefined;
  /** The callback, which gets the arguments as tokens. Its result is printed unless it is `undefined`. */
  run(args: RawArguments, context: CommandContext): unknown;
}

/**
 * The definition of a variable. Give either `object` and `key`, or `get` and `set`. The variable cannot be
 * set if `readOnly` is true, or if `set` is left out.
 */
export type VariableDefinition<T, Key extends PropertyKey = never> = Documentation & {
  /** The type that reads and prints the value. */
  readonly type: Arg<T>;
  /** Called with the previous value after each assignment. */
  readonly onChange?: ((old: T) => unknown) | undefined;
} & (
    | { get(): NoInfer<T>; readonly set?: ((value: T) => unknown) | undefined }
    | {
        readonly object: Record<NoInfer<Key>, NoInfer<T>>;
        readonly key: Key;
        readonly readOnly?: boolean | undefined;
      }
  );

function formatElement(value: unknown): string {
  return typeof value === 'string' ? toToken(value) : formatResult(value);
}

/** Prints a result that has no formatter. Collections come out in input syntax. */
function formatResult(value: unknown): string {
  if (Array.isArray(value) || value instanceof Set) return group([...value].map(formatElement));
  if (value instanceof Map) return group([...value].map((pair) => pair.map(formatElement).join('=')));
  if (value instanceof Uint8Array) return bytes().format(value);
  const plain =
    typeof value === 'object' &&
    value !== null &&
    [undefined, Object.prototype.toString].includes(value.toString);
  return plain ? inspect(value) : String(value);
}

/** The overload that converts its arguments and calls the definition. */
export function typedOverload<A extends readonly ArgParser<unknown>[], Result>(
  definition: CommandDefinition<A, Result>,
): Overload {
  const { args = [], format = formatResult, overloadDoc = '', doc, shortdoc, run, ...rest } = definition;
  refuseUnknownOptions(rest, 'a command');
  checkFunction('run', run);
  for (const type of checkArray('args', args)) checkFunction('parse', type?.parse);
  return {
    args,
    doc: overloadDoc,
    run: (given, context) =>
      definition.run(parseArguments(args, given, (tokens) => tokens) as Values<A>, context),
    format: (result) =>
      typeof format === 'function'
        ? format(result as Awaited<Result>)
        : format.format(result as Awaited<Result>),
  };
}

/** The overload that passes its arguments on unconverted. */
export function rawOverload(definition: RawCommandDefinition): Overload {
  const { overloadDoc = '', doc, shortdoc, run, ...rest } = definition;
  refuseUnknownOptions(rest, 'a raw command');
  checkFunction('run', run);
  return {
    args: undefined,
    doc: overloadDoc,
    run: (args, context) => definition.run(new RawArguments(args), context),
    format: formatResult,
  };
}

/** A variable's setter, unless it is read-only, and its getter. */
export function variableOverloads<T, Key extends PropertyKey>(
  definition: VariableDefinition<T, Key>,
): Overload[] {
  // A misspelt `readOnly` would leave the variable open to every client.
  const { type, doc, shortdoc, onChange, ...access } = definition;
  if ('object' in access) {
    const { object, key, readOnly, ...rest } = access;
    refuseUnknownOptions(rest, 'a variable with an object');
  } else {
    const { get, set, ...rest } = access;
    refuseUnknownOptions(rest, 'a variable with a getter');
    checkFunction('get', get);
  }
  checkFunction('parse', type?.parse);
  const get = (): T => ('object' in definition ? definition.object[definition.key] : definition.get());
  const getter = {
    ...typedOverload({ run: get, format: (value) => type.format(value) }),
    isGetter: true,
  };
  if ('object' in definition ? definition.readOnly : definition.set === undefined) return [getter];
  // The type's default is left out. With one, the setter would accept a call without arguments, and so
  // reading the variable would set it.
  const newValue: ArgParser<T> = {
    name: 'new_value',
    typeName: type.typeName,
    parse: (tokens) => type.parse(tokens),
    isSingleToken: type.isSingleToken,
    description: type.description,
  };
  const setter = typedOverload({
    args: [newValue] as const,
    async run([value]) {
      const old = get();
      if ('object' in definition) definition.object[definition.key] = value;
      else await definition.set?.(value);
      await definition.onChange?.(old);
    },
  });
  return [setter, getter];
}
