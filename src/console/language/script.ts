import { ConsoleError, syntaxError } from '../errors.js';
import { Decoder } from './decoder.js';
import { StatementReader } from './reader.js';
import type { Statement } from './statement.js';

type Item = Statement | ConsoleError;

const ADVICE = 'save the file as UTF-8';
/**
 * The characters that a script may not contain. A lone surrogate marks undecodable bytes. NULs reveal a wrong
 * encoding, which could go unnoticed in a comment or string. Some editors show a Unicode separator as a line
 * break, and a comment would then hide what looks like the next line.
 */
const NOT_TEXT = /[\p{Cs}\0\x85\u2028\u2029]/u;

function reasonAgainst(character: string, encoding: string): string {
  if (encoding === 'UTF-32') return `UTF-32 is not supported; ${ADVICE}`;
  if (character === '\0') return `NUL character in ${encoding} text; ${ADVICE}`;
  if (/\p{Cs}/u.test(character)) return `not valid ${encoding}; ${ADVICE}`;
  return 'Unicode line separator; use an ordinary line end';
}

/**
 * Refuses an argument that starts with a typographic quote, which would otherwise become part of the value.
 */
function withStraightQuotes(item: Item): Item[] {
  if (item instanceof ConsoleError || item.kind !== 'command') return [item];
  const curly = item.args.flat().find(({ kind, text }) => kind === 'Word' && /^[‘’‚“”„]/.test(text));
  if (curly === undefined) return [item];
  const error = syntaxError('typographic quote; use " instead', curly.position);
  return item.opensBlock ? [error, { kind: 'skip', position: item.position }] : [error];
}

/** The one reader of files, sockets and terminals: bytes become text, and text becomes statements. */
export class ScriptReader {
  /** The error for the first input that was not valid text. The statement that contains it fails too. */
  garbled: ConsoleError | undefined = undefined;
  readonly #decoder = new Decoder();
  readonly #reader: StatementReader;

  constructor(file?: string, maxStatementLength?: number) {
    this.#reader = new StatementReader(file, maxStatementLength);
  }

  /** Whether a limit was passed, after which nothing more is read. */
  get overflowed(): boolean {
    return this.#reader.overflowed;
  }

  get unfinished(): StatementReader['unfinished'] {
    return this.#reader.unfinished;
  }

  /** Decodes bytes into text for `push`. Pass `null` at the end of the input. */
  decode(bytes: Uint8Array | null): string {
    return this.#decoder.push(bytes);
  }

  /** The statements that `text` completes. */
  push(text: string): Item[] {
    const at = this.garbled ? -1 : text.search(NOT_TEXT);
    if (at < 0) return this.#reader.push(text).flatMap(withStraightQuotes);
    const before = this.push(text.slice(0, at));
    this.garbled = this.#reader.refuse(reasonAgainst(text.charAt(at), this.#decoder.encoding));
    return before.concat(this.push(text.slice(at)));
  }

  /** The statement that the end of the input completes, if any. */
  end(): Item[] {
    return this.#reader.end().flatMap(withStraightQuotes);
  }
}

const PIECE_BYTES = 4096;

/** The statements in complete input, read a piece at a time so that they need not all be in memory. */
export function* readScript(bytes: Uint8Array, file?: string, maxStatementLength?: number): Generator<Item> {
  const reader = new ScriptReader(file, maxStatementLength);
  for (let at = 0; at < bytes.length; at += PIECE_BYTES)
    yield* reader.push(reader.decode(bytes.subarray(at, at + PIECE_BYTES)));
  yield* reader.push(reader.decode(null));
  yield* reader.end();
}
