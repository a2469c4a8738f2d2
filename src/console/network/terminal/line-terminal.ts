import { nextTurn } from '../../../common/timers.js';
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
  #reader: { resolve(line: string | null | undefined): void; reject(error: unknown): void } | undefined;
  #wake = (): void => {};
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
    input.onChange = () => {
      this.#wake();
      this.#advance();
    };
  }

  async readLine(prompt: string, continues = false): Promise<string | null | undefined> {
    if (this.#reader) throw new Error('a line is already being read');
    if (this.#quit || this.#closed) return null;
    this.#endRow();
    this.#discipline.begin(forTerminal(prompt), continues);
    return new Promise((resolve, reject) => {
      this.#reader = { resolve, reject };
      this.#advance();
    });
  }

  async pasteMatches(pattern: RegExp): Promise<boolean> {
    for (;;) {
      const found = this.#input.burstMatches(pattern);
      if (found !== undefined) return found;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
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
    this.#wake();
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
      reader.resolve(outcome === 'quit' ? null : outcome === 'discarded' ? undefined : outcome.line);
    } catch (error) {
      reader.reject(error);
    }
    this.#reader = undefined;
  }

  #pause(): void {
    this.#paused = true;
    nextTurn(() => {
      this.#paused = false;
      this.#advance();
    });
  }

  #nextOutcome(): Outcome | undefined {
    const input = this.#input;
    for (let character = input.peek(); character !== undefined; character = input.peek()) {
      const pasted = this.#discipline.isAmbiguous(character) && input.inScript();
      if (pasted === undefined) return undefined;
      input.skip(character);
      const outcome = this.#discipline.push(character, pasted);
      if (outcome) return outcome;
    }
    if (!input.ended) return undefined;
    if (!this.#input.failure) return this.#discipline.end();
    this.#quit = true;
    throw this.#input.failure.error;
  }
}
