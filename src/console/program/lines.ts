import type { Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { nextTurn } from '../../common/timers.js';
import { syntaxError } from '../errors.js';
import { DEFAULT_MAX_STATEMENT_LENGTH as MAX_LINE } from '../language/reader.js';

/** Reads a stream only while a line is wanted, so that standard input does not keep the process alive. */
class LineReader {
  readonly #input: Readable;
  readonly #decoder = new StringDecoder();
  #text = '';

  constructor(input: Readable) {
    this.#input = input;
  }

  /** `undefined` at the end of the input, or once `signal` has fired. */
  async next(signal: AbortSignal): Promise<string | undefined> {
    while (!signal.aborted) {
      const newline = this.#text.indexOf('\n');
      const end = newline < 0 ? this.#text.length : newline;
      if (end > MAX_LINE) throw syntaxError(`line longer than ${MAX_LINE} characters`);
      if (newline < 0 && this.#input.errored) throw this.#input.errored;
      if (newline >= 0 || !this.#input.readable) {
        const line = this.#text === '' ? undefined : this.#text.slice(0, end);
        this.#text = this.#text.slice(end + 1);
        return line;
      }
      await this.#more(signal);
    }
    return undefined;
  }

  /**
   * Lets the process exit. Pausing standard input stops its reading, except inside a `data` event, so this
   * pauses it again on the next turn.
   */
  release(): void {
    nextTurn(() => {
      if (this.#input.readableFlowing === false) this.#input.resume().pause();
    });
  }

  #more(signal: AbortSignal): Promise<void> {
    const input = this.#input;
    return new Promise((resolve) => {
      const take = (chunk: Buffer | string): void => {
        this.#text += this.#decoder.write(chunk);
        done();
      };
      const done = (): void => {
        input.pause().off('data', take).off('end', done).off('close', done).off('error', done);
        signal.removeEventListener('abort', done);
        resolve();
      };
      signal.addEventListener('abort', done);
      input.on('data', take).on('end', done).on('close', done).on('error', done).resume();
    });
  }
}

const readers = new WeakMap<Readable, LineReader>();

/** Returns a stream's one shared reader, so that text which one loop has read ahead reaches the next loop. */
export function linesOf(input: Readable): LineReader {
  const reader = readers.get(input) ?? new LineReader(input);
  readers.set(input, reader);
  return reader;
}
