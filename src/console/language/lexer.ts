import { type ConsoleError, syntaxError } from '../errors.js';
import { doubtInString } from './doubts.js';
import { NOT_IN_WORD, type Position, type Token, type TokenKind, unescapeString } from './token.js';

const PUNCTUATION = new Map<string, TokenKind>([
  ['/', 'PathSeparator'],
  ['(', 'ArgumentGroupOpen'],
  [')', 'ArgumentGroupClose'],
  ['{', 'DirectoryGroupOpen'],
  ['}', 'DirectoryGroupClose'],
  [';', 'CommandTerminator'],
  [',', 'OtherPunctuation'],
  ['=', 'OtherPunctuation'],
]);

const ENDS_STATEMENT: readonly TokenKind[] = [
  'CommandTerminator',
  'DirectoryGroupOpen',
  'DirectoryGroupClose',
];
const STARTS_COMMENT = "'#' starts a comment; put a value that contains it in quotes";

/** Turns characters into tokens one at a time, so that it does not matter how the input is chunked. */
export class Lexer {
  readonly #file: string | undefined;
  readonly #emit: (item: Token | ConsoleError) => void;
  #line = 1;
  #column = 1;
  #state: 'between' | 'word' | 'string' | 'escape' | 'hex' = 'between';
  #inComment = false;
  #quote = '';
  #text = '';
  #start: Position;
  #spaced = false;
  /** The last token of a statement that has not ended. */
  #last: Token | undefined = undefined;
  /** Where the current comment started. It is cleared at the comment's first whitespace. */
  #hash: Position | undefined = undefined;

  constructor(file: string | undefined, emit: (item: Token | ConsoleError) => void) {
    this.#file = file;
    this.#emit = emit;
    this.#start = this.position;
  }

  get position(): Position {
    return { file: this.#file, line: this.#line, column: this.#column };
  }

  get inToken(): boolean {
    return this.#state !== 'between';
  }

  get inQuotes(): boolean {
    return this.inToken && this.#state !== 'word';
  }

  /** Takes one code point. */
  push(character: string): void {
    if (this.#inComment) this.#comment(character);
    else if (this.#state === 'between') this.#between(character);
    else if (this.#state === 'word') this.#inWord(character);
    else if (this.#state === 'hex') this.#inHex(character);
    else this.#inString(character);
    if (character === '\n') this.#line++;
    this.#column = character === '\n' ? 1 : this.#column + 1;
  }

  end(): void {
    if (this.#state === 'word') this.#finish('Word', this.#text);
    if (this.#state !== 'between') this.#emit(syntaxError(`'${this.#quote}' expected`, this.position));
    this.#state = 'between';
  }

  #comment(character: string): void {
    this.#inComment = character !== '\n';
    // A `;` in the first word of a comment suggests a value such as `colour #ff0000;`, and not a comment.
    if (character === ';' && this.#hash && this.#last)
      this.#last.doubt ??= { reason: STARTS_COMMENT, position: this.#hash };
    if (/\s/.test(character)) this.#hash = undefined;
  }

  #between(character: string): void {
    if (character === '#') this.#hash = this.position;
    if (character === '#' || /\s/.test(character)) {
      this.#inComment = character === '#';
      this.#spaced = true;
      return;
    }
    this.#start = this.position;
    this.#text = '';
    const kind = PUNCTUATION.get(character);
    if (kind !== undefined) {
      this.#finish(kind, character);
    } else if (character === '"' || character === "'") {
      this.#quote = character;
      this.#state = 'string';
    } else if (NOT_IN_WORD.test(character)) {
      this.#emit(syntaxError(`unexpected control character ${character.codePointAt(0)}`, this.position));
    } else {
      this.#text = character;
      this.#state = 'word';
    }
  }

  #inWord(character: string): void {
    if (character === '"' && this.#text === 'x') {
      this.#text = '';
      this.#quote = character;
      this.#state = 'hex';
    } else if (NOT_IN_WORD.test(character)) {
      const doubt = character === '#' ? { reason: STARTS_COMMENT, position: this.position } : undefined;
      this.#finish('Word', this.#text, doubt);
      this.#between(character);
    } else {
      this.#text += character;
    }
  }

  #inString(character: string): void {
    if (this.#state === 'string' && character === this.#quote) {
      const reason = doubtInString(this.#text);
      this.#finish(
        'BasicString',
        unescapeString(this.#text),
        reason ? { reason, position: this.#start } : undefined,
      );
      return;
    }
    this.#text += character;
    this.#state = this.#state === 'string' && character === '\\' ? 'escape' : 'string';
  }

  #inHex(character: string): void {
    if (/[\da-f]/i.test(character)) {
      this.#text += character;
      return;
    }
    const separates = character === '"' || character === '#' || /\s/.test(character);
    if (!separates || this.#text.length % 2 !== 0)
      this.#emit(syntaxError('pair of hex digits expected', this.position));
    this.#inComment = character === '#';
    if (character === '"') this.#finish('HexString', Buffer.from(this.#text, 'hex').toString('latin1'));
  }

  #finish(kind: TokenKind, text: string, doubt?: Token['doubt']): void {
    const token: Token = { kind, text, position: this.#start, spaced: this.#spaced };
    if (doubt) token.doubt = doubt;
    this.#last = ENDS_STATEMENT.includes(kind) ? undefined : token;
    this.#state = 'between';
    this.#spaced = false;
    this.#emit(token);
  }
}
