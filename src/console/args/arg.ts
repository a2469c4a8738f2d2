import { refuseUnknownOptions } from '../../common/arguments.js';
import { ArgumentError, wrongCount } from '../errors.js';
import { isValue, type Token, toToken } from '../language/token.js';

/** The attributes that an argument of any type can have. */
export interface ArgAttributes<T> {
  /** The argument's name in help. */
  readonly name?: string | undefined;
  /** The text that explains the argument in help. */
  readonly description?: string | undefined;
  /** Makes the argument optional. Every call gets this same object, so a callback must not modify it. */
  readonly default?: T;
  /** How help shows the default. */
  readonly defaultText?: string | undefined;
}

/** An argument type that can be read, but need not be printable. */
export interface ArgParser<T> extends ArgAttributes<T> {
  /** The type's name in help. */
  readonly typeName: string;
  /**
   * Set this if the value is always one word or string. A command-line value then reaches `parse` verbatim,
   * and needs no quotes.
   */
  readonly isSingleToken?: boolean | undefined;
  /** Converts the argument's tokens to a value. Throws an `ArgumentError` if they do not fit. */
  parse(tokens: readonly Token[]): T;
  /** Prints a value in the syntax that `parse` reads. */
  format?(value: T): string;
}

/** An argument type that can be read, and printed in the syntax that it is read in. */
export interface Arg<T> extends ArgParser<T> {
  /** Prints a value in the syntax that `parse` reads. */
  format(value: T): string;
}

/**
 * The last parameter of each `arg` function. It sets `name`, `description`, `default` and `defaultText`, and
 * can replace the type's own `typeName`, `isSingleToken`, `parse` and `format`.
 */
export type ArgOptions<T> = { readonly [Key in keyof Arg<T>]?: Arg<T>[Key] | undefined };

/** The values of a list of argument types. */
export type Values<A> = {
  -readonly [K in keyof A]: A[K] extends { parse(tokens: readonly Token[]): infer T } ? T : never;
};

/** Applies options to a type. An `undefined` option is ignored, so that it cannot become a default value. */
export function withOptions<T>(type: Arg<T>, options: ArgOptions<T> = {}): Arg<T> {
  const {
    name,
    description,
    default: _,
    defaultText,
    typeName,
    isSingleToken,
    parse,
    format,
    ...rest
  } = options;
  refuseUnknownOptions(rest, `the type ${type.typeName}`);
  return {
    ...type,
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
  };
}

/** How many of the arguments have no default. */
export function requiredCount(types: readonly ArgParser<unknown>[]): number {
  return types.filter((type) => !('default' in type)).length;
}

/**
 * Converts the given arguments. Values beyond the required ones fill the optional arguments from the left.
 */
export function parseArguments<Given>(
  types: readonly ArgParser<unknown>[],
  given: readonly Given[],
  toTokens: (item: Given, type: ArgParser<unknown>) => readonly Token[],
): unknown[] {
  let spare = given.length - requiredCount(types);
  if (spare < 0 || given.length > types.length) throw wrongCount();
  let next = 0;
  return types.map((type) =>
    'default' in type && spare-- <= 0 ? type.default : type.parse(toTokens(given[next++] as Given, type)),
  );
}

/** Prints a value, even one of a parse-only type. */
export function formatWith<T>(type: ArgParser<T>, value: T): string {
  return type.format?.(value) ?? toToken(String(value));
}

/** The token of an argument that has to be one word or string. */
export function onlyToken(tokens: readonly Token[], typeName: string): Token {
  const [token] = tokens;
  if (token === undefined || tokens.length > 1 || !isValue(token))
    throw new ArgumentError(`one ${typeName} expected`);
  return token;
}

/** A type whose value is one word or string. */
export function scalar<T>(
  typeName: string,
  parse: (text: string) => T,
  format: (value: T) => string,
  options?: ArgOptions<T>,
): Arg<T> {
  return withOptions(
    { typeName, isSingleToken: true, parse: (tokens) => parse(onlyToken(tokens, typeName).text), format },
    options,
  );
}
