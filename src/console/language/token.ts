/** A place in a source. Lines and columns count from 1. */
export interface Position {
  readonly file?: string | undefined;
  readonly line: number;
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
  readonly kind: TokenKind;
  /** Without quotes and escapes. A hex string has one character for each byte. */
  readonly text: string;
  readonly position?: Position | undefined;
  /** @internal Whether space or a comment comes before it. */
  readonly spaced?: boolean;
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

/** Resolves the C escapes in the text between two quotes. */
export function unescapeString(raw: string): string {
  return raw.replace(
    /\\(?:x([\da-fA-F]{1,2})|([0-7]{1,3})|([\s\S]))/g,
    (_, hex?: string, octal?: string, other = '') => {
      if (hex !== undefined || octal !== undefined)
        return String.fromCharCode(Number.parseInt(hex ?? octal ?? '', hex ? 16 : 8));
      return ESCAPES[other] ?? other;
    },
  );
}

/** The text as one token of input: a word if it can be one, and otherwise a string. */
export function toToken(text: string): string {
  if (text !== '' && !NOT_IN_WORD.test(text) && !text.startsWith("'")) return text;
  const escaped = text
    .replace(/["\\]/g, '\\$&')
    .replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return `"${escaped}"`;
}
