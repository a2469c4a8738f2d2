import { ConsoleError, syntaxError } from '../errors.js';
import { asError } from './doubts.js';
import { Lexer } from './lexer.js';
import { type Statement, toStatement } from './statement.js';
import type { Token } from './token.js';

/** The most characters in a statement, unless an option says otherwise. */
export const DEFAULT_MAX_STATEMENT_LENGTH = 64 * 1024;
/** How deeply parentheses, and blocks, can be nested. */
export const MAX_NESTING = 64;

/**
 * Reads statements from text, however it is split into chunks. A statement with a syntax error is returned as
 * a `ConsoleError`, and reading goes on. Exceeding a limit sets `overflowed` and stops the reader, because
 * the end of that statement can no longer be found.
 */
export class StatementReader {
  overflowed = false;
  readonly #lexer: Lexer;
  readonly #maxLength: number;
  #found: (Statement | ConsoleError)[] = [];
  #tokens: Token[] = [];
  #mistake: ConsoleError | undefined = undefined;
  #depth = 0;
  #length = 0;
  /** The first half of a surrogate pair whose second half is in the next chunk. */
  #half = '';

  constructor(file?: string, maxStatementLength = DEFAULT_MAX_STATEMENT_LENGTH) {
    this.#lexer = new Lexer(file, (item) => this.#take(item));
    this.#maxLength = maxStatementLength;
  }

  /**
   * Whether the text so far ends inside a statement, or inside a string or group. Open blocks do not count.
   */
  get unfinished(): 'statement' | 'argument' | undefined {
    if (this.#depth > 0 || this.#lexer.inQuotes) return 'argument';
    return this.#tokens.length > 0 || this.#lexer.inToken || this.#mistake ? 'statement' : undefined;
  }

  /** Marks the statement that is being read as a syntax error, at the position of the next character. */
  refuse(reason: string): ConsoleError {
    const error = syntaxError(reason, this.#lexer.position);
    this.#mistake ??= error;
    return error;
  }

  /** The statements that `text` completes. */
  push(text: string): (Statement | ConsoleError)[] {
    const whole = this.#half + text;
    this.#half = /[\ud800-\udbff]/.test(whole.slice(-1)) ? whole.slice(-1) : '';
    this.#read(this.#half ? whole.slice(0, -1) : whole);
    return this.#found.splice(0);
  }

  #read(text: string): void {
    for (const character of text) {
      if (this.overflowed) break;
      this.#lexer.push(character);
      // Comments and space between statements take no memory.
      if ((this.#tokens.length > 0 || this.#lexer.inToken) && ++this.#length > this.#maxLength) {
        this.#overflow(`statement longer than ${this.#maxLength} characters`);
      }
    }
  }

  /** The statement that the end of the input completes, if any. */
  end(): (Statement | ConsoleError)[] {
    this.#read(this.#half);
    this.#half = '';
    if (this.overflowed) return this.#found.splice(0);
    this.#lexer.end();
    if (this.#depth > 0) this.#mistake ??= syntaxError("')' expected", this.#lexer.position);
    this.#finish(undefined);
    return this.#found.splice(0);
  }

  #take(item: Token | ConsoleError): void {
    if (item instanceof ConsoleError) {
      this.#mistake ??= item;
    } else if (this.#depth === 0 && item.kind === 'DirectoryGroupClose') {
      if (this.#tokens.length > 0) this.#mistake ??= syntaxError('end of statement expected', item.position);
      this.#finish(undefined);
      this.#found.push({ kind: 'close', position: item.position });
    } else if (
      this.#depth === 0 &&
      (item.kind === 'CommandTerminator' || item.kind === 'DirectoryGroupOpen')
    ) {
      this.#finish(item);
    } else {
      this.#tokens.push(item);
      if (item.kind === 'ArgumentGroupClose' && this.#depth > 0) this.#depth--;
      if (item.kind === 'ArgumentGroupOpen' && ++this.#depth > MAX_NESTING)
        this.#overflow(`groups nested deeper than ${MAX_NESTING}`);
    }
  }

  #finish(end: Token | undefined): void {
    const opensBlock = end?.kind === 'DirectoryGroupOpen';
    try {
      if (this.#mistake !== undefined) throw this.#mistake;
      if (this.#tokens.length > 0 || opensBlock)
        this.#found.push(toStatement(this.#tokens, end, end?.position ?? this.#lexer.position));
    } catch (error) {
      this.#found.push(error as ConsoleError);
      // What is in the block must not run in some other directory.
      if (opensBlock) this.#found.push({ kind: 'skip', position: end.position });
    }
    this.#tokens = [];
    this.#mistake = undefined;
    this.#depth = this.#length = 0;
  }

  #overflow(reason: string): void {
    this.overflowed = true;
    this.#found.push(syntaxError(reason, this.#lexer.position));
  }
}

/**
 * Reads a complete text. If it has a mistake, only that error is returned, so that no part of the text runs.
 */
export function readWhole(
  text: string,
  maxStatementLength?: number,
  strict = false,
): (Statement | ConsoleError)[] {
  const reader = new StatementReader(undefined, maxStatementLength);
  return allOrNothing([...reader.push(text), ...reader.end()], strict);
}

/**
 * Returns the items if they are all valid and their blocks balance, and otherwise only the first error. With
 * `strict`, a doubt counts as an error.
 */
export function allOrNothing(
  items: (Statement | ConsoleError)[],
  strict: boolean,
): (Statement | ConsoleError)[] {
  let depth = 0;
  for (const item of items) {
    if (item instanceof ConsoleError) return [item];
    if (strict && item.doubts?.[0]) return [asError(item.doubts[0])];
    depth += depthChange(item);
    if (depth < 0) return [syntaxError("'}' without a block", item.position)];
  }
  return depth > 0 ? [syntaxError("'}' expected")] : items;
}

/** 1 for what opens a block, and -1 for what closes one. */
export function depthChange(item: Statement | ConsoleError): number {
  if (item instanceof ConsoleError) return 0;
  if (item.kind === 'close') return -1;
  return item.kind === 'skip' || (item.kind === 'command' && item.opensBlock) ? 1 : 0;
}
