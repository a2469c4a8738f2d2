import { escaped } from '../../common/text.js';
import { syntaxError } from '../errors.js';
import { type Doubt, doubtsIn } from './doubts.js';
import { type Argument, isValue, type Position, quotingAdvice, type Token } from './token.js';

/** A path as it was written, `.` and `..` included. */
export interface Path {
  readonly absolute: boolean;
  readonly names: readonly string[];
  /** Whether a space comes between a name and a slash, as it does before an argument such as `/var/log`. */
  readonly spaced?: boolean;
  readonly endsInSlash?: boolean;
}

/** The words that are built-ins at the start of a statement. */
export const BUILTINS = ['cd', 'ls', 'll', 'lr', 'help', 'echo', 'exit'] as const;
/** The name of a built-in. */
type Builtin = (typeof BUILTINS)[number];

/** One statement. A block's head and its closing brace are statements of their own. */
export type Statement = { readonly position: Position | undefined; readonly doubts?: readonly Doubt[] } & (
  | {
      readonly kind: 'command';
      readonly path: Path;
      readonly args: readonly Argument[];
      readonly opensBlock: boolean;
    }
  | {
      readonly kind: 'builtin';
      readonly name: Builtin;
      readonly path: Path | undefined;
      readonly args: readonly Argument[];
    }
  | { readonly kind: 'close' }
  // Opens a block whose head could not be read.
  | { readonly kind: 'skip' }
);

/** A path as error messages show it. */
export function pathText({ absolute, names }: Path): string {
  return escaped((absolute ? '/' : '') + names.join('/'));
}

/**
 * Splits tokens, whose parentheses balance, into arguments. Commas are skipped, and `other` is called for any
 * other punctuation outside a group.
 */
export function toArguments(
  tokens: readonly Token[],
  other: (token: Token, argumentsBefore: number) => void,
): Argument[] {
  const args: Argument[] = [];
  let [depth, start] = [0, 0];
  for (const [index, token] of tokens.entries()) {
    if (token.kind === 'ArgumentGroupOpen') {
      if (depth++ === 0) start = index + 1;
    } else if (depth > 0) {
      if (token.kind === 'ArgumentGroupClose' && --depth === 0) args.push(tokens.slice(start, index));
    } else if (isValue(token)) {
      args.push([token]);
    } else if (token.text !== ',') {
      other(token, args.length);
    }
  }
  return args;
}

function unexpected(token: Token): never {
  throw syntaxError('end of statement expected', token.position);
}

function unexpectedInArguments(token: Token): never {
  // A spaced `=` is more likely an assignment.
  if (token.text !== '/' && (token.text !== '=' || token.spaced)) unexpected(token);
  throw syntaxError(`end of statement expected; ${quotingAdvice(token.text)}`, token.position);
}

/** Gives the path at `start`, and the index after it. */
function readPath(tokens: readonly Token[], start: number, end: Position | undefined): [Path, number] {
  const isSlash = (index: number): boolean => tokens[index]?.kind === 'PathSeparator';
  const names: string[] = [];
  let index = start;
  do {
    while (isSlash(index)) index++;
    const token = tokens[index];
    if (token?.kind !== 'Word' && token?.kind !== 'BasicString') break;
    names.push(token.text);
  } while (isSlash(++index));
  if (index === start) throw syntaxError('path expected', tokens[start]?.position ?? end);
  const spaced = tokens
    .slice(start + 1, index)
    .some((token) => token.kind === 'PathSeparator' && token.spaced);
  return [{ absolute: isSlash(start), names, spaced, endsInSlash: isSlash(index - 1) }, index];
}

/** Parses one statement. `end` is the `;` or `{` after its tokens, if there is one. */
export function toStatement(
  tokens: readonly Token[],
  end: Token | undefined,
  endPosition: Position | undefined,
): Statement {
  const [first, second] = tokens;
  const position = first?.position;
  const doubts = doubtsIn(tokens);
  const opensBlock = end?.kind === 'DirectoryGroupOpen';
  const startsPath = second?.kind === 'PathSeparator' && !second.spaced;
  const name =
    first?.kind === 'Word' && !startsPath ? BUILTINS.find((builtin) => builtin === first.text) : undefined;
  if (name === undefined) {
    const [path, next] = readPath(tokens, 0, endPosition);
    return {
      kind: 'command',
      path,
      args: toArguments(tokens.slice(next), unexpectedInArguments),
      opensBlock,
      position,
      doubts,
    };
  }
  if (end !== undefined && opensBlock) unexpected(end);
  if (name === 'echo')
    return {
      kind: 'builtin',
      name,
      path: undefined,
      args: toArguments(tokens.slice(1), unexpectedInArguments),
      position,
      doubts,
    };
  const hasPath = name === 'cd' || (name !== 'exit' && second !== undefined);
  const [path, next] = hasPath ? readPath(tokens, 1, endPosition) : [undefined, 1];
  if (next < tokens.length) unexpected(tokens[next] as Token);
  return { kind: 'builtin', name, path, args: [], position, doubts };
}
