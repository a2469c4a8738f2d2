import { refuseUnknownOptions } from '../../common/arguments.js';
import { ArgumentError, wrongCount } from '../errors.js';
import { isValue, type Token, toToken } from '../language/token.js';

/** What can be said about an argument of any type. */
export interface ArgAttributes<T> {
  readonly name?: string | undefined;
  readonly description?: string | undefined;
  /** Makes the argument optional. */
  readonly default?: T;
  /** How help shows the default. */
  readonly defaultText?: string | undefined;
}

/** What reads an argument. It throws an `ArgumentError` if the tokens do not fit. */
export interface ArgParser<T> extends ArgAttributes<T> {
  readonly typeName: string;
  /** Set where the value is always one token, so that an option's text needs no quotes. */
  readonly isSingleToken?: boolean | undefined;
  parse(tokens: readonly Token[]): T;
  format?(value: T): string;
}

/** An argument type that can be read, and printed in the syntax that it is read in. */
export interface Arg<T> extends ArgParser<T> {
  format(value: T): string;
}

/** The attributes, and whatever is to be replaced in a type. */
export type ArgOptions<T> = { readonly [Key in keyof Arg<T>]?: Arg<T>[Key] | undefined };

/** The values of a list of argument types. */
export type Values<A> = {
  -readonly [K in keyof A]: A[K] extends { parse(tokens: readonly Token[]): infer T } ? T : never;
};

/** `type` with its options. One that is `undefined` counts as left out, so no callback gets it as a default. */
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

/** Values beyond the required ones fill the optional arguments from the left. */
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
