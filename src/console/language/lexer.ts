import { type ConsoleError, syntaxError } from '../errors.js';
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

  /** Takes one code point. */
  push(character: string): void {
    if (this.#inComment) this.#inComment = character !== '\n';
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

  #between(character: string): void {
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
      this.#finish('Word', this.#text);
      this.#between(character);
    } else {
      this.#text += character;
    }
  }

  #inString(character: string): void {
    if (this.#state === 'string' && character === this.#quote) {
      this.#finish('BasicString', unescapeString(this.#text));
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

  #finish(kind: TokenKind, text: string): void {
    const token = { kind, text, position: this.#start, spaced: this.#spaced };
    this.#state = 'between';
    this.#spaced = false;
    this.#emit(token);
  }
}
