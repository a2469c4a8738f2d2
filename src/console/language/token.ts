/** A place in a source text. */
export interface Position {
  /** The file's path, if the text came from a file. */
  readonly file?: string | undefined;
  /** The line, counted from 1. */
  readonly line: number;
  /** The column in code points, counted from 1. */
  readonly column: number;
}

/** The kinds of token. */
export type TokenKind =
  | 'Word'
  | 'BasicString'
  | 'HexString'
  | 'PathSeparator'
  | 'ArgumentGroupOpen'
  | 'ArgumentGroupClose'
  | 'DirectoryGroupOpen'
  | 'DirectoryGroupClose'
  | 'CommandTerminator'
  | 'OtherPunctuation';

/** One token of the command language. */
export interface Token {
  /** The kind of token. */
  readonly kind: TokenKind;
  /** The text without its quotes, and with escapes resolved. A hex string has one character for each byte. */
  readonly text: string;
  /** Where the token starts, if that is known. */
  readonly position?: Position | undefined;
  /** @internal Whether space or a comment comes before it. */
  readonly spaced?: boolean;
  /** @internal Why it, or the comment after it, is probably not what the writer meant. */
  doubt?: { readonly reason: string; readonly position: Position };
}

/** An argument's tokens: one, or those of a group without its outer parentheses. */
export type Argument = readonly Token[];

/** Whether a token is a word or a string of either kind. */
export function isValue({ kind }: Token): boolean {
  return kind === 'Word' || kind === 'BasicString' || kind === 'HexString';
}

/** The characters that end a word. */
export const NOT_IN_WORD = /[\s\p{Cc}/(){};,="#]/u;

const ESCAPES: Readonly<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

/** One escape in a string. */
export const ESCAPE =
  /\\(?:(?<hex>x[\da-fA-F]{1,2}|u[\da-fA-F]{4}|u\{(?:10|0?[\da-fA-F])?[\da-fA-F]{1,4}\})|(?<octal>[0-7]{1,3})|(?<other>[\s\S]))/g;

/** Resolves the escapes in the text between two quotes. */
export function unescapeString(raw: string): string {
  return raw.replace(ESCAPE, (_, hex: string | undefined, octal: string | undefined, other = '') => {
    if (hex !== undefined) return String.fromCodePoint(Number.parseInt(hex.replace(/[xu{}]/g, ''), 16));
    return octal === undefined ? (ESCAPES[other] ?? other) : String.fromCharCode(Number.parseInt(octal, 8));
  });
}

/** What an error adds when `character` has split an argument. */
export function quotingAdvice(character: string): string {
  return `put an argument that contains '${character}' in quotes`;
}

/** The text as one token of input: a word if it can be one, and otherwise a string. */
export function toToken(text: string): string {
  if (text !== '' && !NOT_IN_WORD.test(text) && !text.startsWith("'")) return text;
  const escaped = text
    .replace(/["\\]/g, '\\$&')
    .replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`)
    .replace(/[\u2028\u2029]/g, (separator) => `\\u${separator.charCodeAt(0).toString(16)}`);
  return `"${escaped}"`;
}
