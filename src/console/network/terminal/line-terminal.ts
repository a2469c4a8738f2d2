import { syntaxError } from '../../errors.js';
import { forTerminal } from '../../output.js';
import type { Discipline, Outcome } from './discipline.js';
import { Editor } from './editor.js';
import type { Input } from './input.js';
import type { Negotiation } from './negotiation.js';
import { PlainLines } from './plain-lines.js';
import type { Terminal, TerminalIO, TerminalOptions } from './types.js';

/** Joins a negotiated peer to its line discipline. Keys typed ahead take effect at the next prompt. */
export class LineTerminal implements Terminal {
  readonly #input: Input;
  readonly #discipline: Discipline;
  readonly #maxLineLength: number;
  readonly #send: (text: string) => void;
  #reader: { resolve(line: string | null): void; reject(error: unknown): void } | undefined;
  #midLine = false;
  #paused = false;
  #quit = false;
  #closed = false;

  constructor(io: TerminalIO, input: Input, peer: Negotiation, options: TerminalOptions) {
    this.#input = input;
    this.#maxLineLength = options.maxLineLength;
    this.#send = (text) => io.write(peer.speaksTelnet ? text.replaceAll('\n', '\r\n') : text);
    this.#discipline =
      peer.verdict === 'editing'
        ? new Editor(this.#send, () => peer.columns, options)
        : new PlainLines(this.#send, options.maxLineLength);
    input.onChange = () => this.#advance();
  }

  async readLine(prompt: string): Promise<string | null> {
    if (this.#reader) throw new Error('a line is already being read');
    if (this.#quit || this.#closed) return null;
    this.#endRow();
    this.#discipline.begin(forTerminal(prompt));
    return new Promise((resolve, reject) => {
      this.#reader = { resolve, reject };
      this.#advance();
    });
  }

  write(text: string): void {
    if (this.#closed || text === '') return;
    if (this.#reader) this.#discipline.hide();
    this.#send(forTerminal(text.replaceAll('\r\n', '\n')));
    this.#midLine = !text.endsWith('\n');
    if (!this.#reader) return;
    this.#endRow();
    this.#discipline.show();
  }

  close(): void {
    this.#closed = true;
    this.#input.stop();
    this.#reader?.resolve(null);
    this.#reader = undefined;
  }

  #endRow(): void {
    if (this.#midLine) this.#send('\n');
    this.#midLine = false;
  }

  #advance(): void {
    const reader = this.#reader;
    if (!reader || this.#paused) return;
    try {
      const outcome = this.#nextOutcome();
      if (!outcome || outcome === 'pause') {
        if (outcome) this.#pause();
        else this.#discipline.show();
        return;
      }
      if (outcome === 'tooLong') throw syntaxError(`line longer than ${this.#maxLineLength} characters`);
      this.#quit = outcome === 'quit';
      reader.resolve(outcome === 'quit' ? null : outcome.line);
    } catch (error) {
      reader.reject(error);
    }
    this.#reader = undefined;
  }

  #pause(): void {
    this.#paused = true;
    setImmediate(() => {
      this.#paused = false;
      this.#advance();
    });
  }

  #nextOutcome(): Outcome | undefined {
    const outcome = this.#input.consume((character) => this.#discipline.push(character));
    if (outcome || !this.#input.ended) return outcome;
    if (!this.#input.failure) return this.#discipline.end();
    this.#quit = true;
    throw this.#input.failure.error;
  }
}
