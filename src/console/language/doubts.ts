// Finds doubts: text that is valid, but probably does not mean what its writer intended. The warnings never
// quote the text, because it may be a password.
import { type ConsoleError, syntaxError } from '../errors.js';
import { ESCAPE, isValue, type Position, type Token } from './token.js';

/** A place where the text is probably misread, and why. */
export interface Doubt {
  readonly reason: string;
  readonly position: Position | undefined;
}

const MAX_DOUBTS = 8;
const NUMBER = /^[+-]?\d[\d.]*(?:e[+-]?\d+)?$/i;
/** Matches the start of a Windows path, where `\temp` or `\new` is meant as a folder and not as an escape. */
const WINDOWS_PATH = /^(?:[a-z]:|\.\.?|%\w+%|\\\\[\w.-]+)\\(?!x[\da-f]{2})\w\w/i;
const UTF8_BYTES = /^\\x[c-f][\da-f]\\x[89ab][\da-f]/i;

/** Why the text between two quotes is doubtful, if it is. */
export function doubtInString(raw: string): string | undefined {
  if (!raw.includes('\\')) return undefined;
  if (WINDOWS_PATH.test(raw)) return 'a backslash in quotes starts an escape; write \\\\ in a Windows path';
  for (const { groups, index } of raw.matchAll(ESCAPE)) {
    if (/[^abfnrtv\\"']/.test(groups?.other ?? ''))
      return 'a backslash that starts no escape is dropped; write \\\\ to keep it';
    if (UTF8_BYTES.test(raw.slice(index, index + 8)))
      return 'each \\x is a character, not a byte of UTF-8; write the character, or \\u and its code';
  }
  return undefined;
}

/** Finds a comma that seems to be a decimal or thousands separator, as in `(1,5 2,25)` but not `(1,2,3)`. */
function commaInNumber(list: readonly Token[]): Token | undefined {
  const isNumber = (at: number): boolean => list[at]?.kind === 'Word' && NUMBER.test(list[at].text);
  const joins = (at: number): boolean =>
    list[at]?.text === ',' &&
    !isValue(list[at]) &&
    !list[at].spaced &&
    !list[at + 1]?.spaced &&
    isNumber(at - 1) &&
    isNumber(at + 1);
  const first = list.find((_, at) => joins(at));
  if (first === undefined) return undefined;
  const numbers = [...list.keys()].filter(isNumber);
  const spacesSeparate = numbers.some((at) => isNumber(at + 1));
  const hasLeadingZero = numbers.some((at) => joins(at - 1) && /^0\d/.test(list[at]?.text ?? ''));
  const allInPairs = numbers.length > 2 && numbers.every((at) => joins(at - 1) !== joins(at + 1));
  return spacesSeparate || hasLeadingZero || allInPairs ? first : undefined;
}

/** The first few doubts about a statement's tokens. */
export function doubtsIn(tokens: readonly Token[]): Doubt[] {
  const doubts: Doubt[] = tokens.flatMap(({ doubt }) => doubt ?? []);
  const open: Token[][] = [[]];
  const close = (): void => {
    const comma = commaInNumber(open.pop() ?? []);
    const reason = 'a comma separates two values; write a number as 1.5 or 1000, and a list as 1, 5';
    if (comma) doubts.push({ reason, position: comma.position });
  };
  for (const token of tokens) {
    if (token.kind === 'ArgumentGroupClose' && open.length > 1) close();
    open.at(-1)?.push(token);
    if (token.kind === 'ArgumentGroupOpen') open.push([]);
  }
  while (open.length > 0) close();
  return doubts.slice(0, MAX_DOUBTS);
}

/** Converts a doubt to the error that `strict` throws. The warning uses the same message. */
export function asError({ reason, position }: Doubt): ConsoleError {
  return syntaxError(reason, position);
}
