import { quote } from '../../common/text.js';
import { PacketError } from '../core/index.js';

const MAX_DEPTH = 64;

/** Thrown when a filter expression cannot be compiled. */
export class FilterError extends PacketError {
  override readonly name = 'FilterError';
  readonly code = 'ERR_FILTER_EXPRESSION';
  /** The index in the expression where the fault starts. */
  readonly position: number;

  constructor(reason: string, position: number) {
    super(`${reason} (at position ${position} of the filter)`);
    this.position = position;
  }
}

/** Reads a filter's text. What counts as a word depends on the place, so the caller says what it expects. */
export class Scanner {
  readonly #text: string;
  #position = 0;
  #depth = 0;

  constructor(text: string) {
    this.#text = text;
  }

  /** Where the next token starts. */
  get position(): number {
    while (/\s/.test(this.#text[this.#position] ?? '')) this.#position++;
    return this.#position;
  }

  set position(position: number) {
    this.#position = position;
  }

  get atEnd(): boolean {
    return this.position === this.#text.length;
  }

  /** Returns the match at the current position without consuming it. `pattern` must have the sticky flag. */
  peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    return pattern.exec(this.#text)?.[0];
  }

  take(pattern: RegExp): string | undefined {
    const token = this.peek(pattern);
    this.#position += token?.length ?? 0;
    return token;
  }

  /** Takes the next word if it is one of these. */
  word<Word extends string>(...words: readonly Word[]): Word | undefined {
    const next = this.peek(/[a-z][\w.:-]*/y) as Word;
    if (!words.includes(next)) return undefined;
    this.#position += next.length;
    return next;
  }

  expect(pattern: RegExp, what: string): string {
    return this.take(pattern) ?? this.unexpected(what);
  }

  /** Decimal, hexadecimal, or octal with a leading 0. */
  number(what: string, max: number): number {
    const { position } = this;
    const text = this.expect(/(0x[\da-f]+|0[0-7]*|[1-9]\d*)(?![\w.])/iy, what);
    const number = /^0\d/.test(text) ? Number.parseInt(text, 8) : Number(text);
    if (number > max) throw new FilterError(`${what} is ${max} at most`, position);
    return number;
  }

  unexpected(what: string): never {
    const found = this.peek(/[\w.:-]{1,40}|./suy);
    throw new FilterError(
      `expected ${what}, but found ${found === undefined ? 'the end' : quote(found)}`,
      this.position,
    );
  }

  /** Runs `read` one level deeper. */
  nested<Result>(read: () => Result): Result {
    if (this.#depth === MAX_DEPTH)
      throw new FilterError(`the filter is nested more than ${MAX_DEPTH} deep`, this.position);
    this.#depth++;
    try {
      return read();
    } finally {
      this.#depth--;
    }
  }
}
