import type { Discipline, Outcome } from './discipline.js';

/** The line discipline for peers that echo and edit by themselves, such as `nc`. */
export class PlainLines implements Discipline {
  readonly #write: (text: string) => void;
  readonly #maxLineLength: number;
  #prompt = '';
  #line = '';
  #shown = false;
  #dropping = false;
  #continues = false;

  constructor(write: (text: string) => void, maxLineLength: number) {
    this.#write = write;
    this.#maxLineLength = maxLineLength;
  }

  begin(prompt: string, continues: boolean): void {
    this.#continues = continues;
    this.#prompt = prompt;
    this.#shown = false;
    this.show();
  }

  isAmbiguous(): boolean {
    return false;
  }

  push(character: string): Outcome | undefined {
    if (this.#dropping) {
      this.#dropping = character !== '\n';
      return undefined;
    }
    if (character === '\n') return { line: this.#take() };
    if (character === '\x03') {
      this.#take();
      return this.#continues ? 'discarded' : undefined;
    }
    this.#line += character;
    if (this.#line.length <= this.#maxLineLength) return undefined;
    this.#take();
    this.#dropping = true;
    return 'tooLong';
  }

  /** A script's last line may lack its line end. */
  end(): Outcome {
    return this.#line === '' ? 'quit' : { line: this.#take() };
  }

  show(): void {
    if (!this.#shown) this.#write(this.#prompt);
    this.#shown = true;
  }

  hide(): void {
    if (this.#shown) this.#write('\n');
    this.#shown = false;
  }

  #take(): string {
    const line = this.#line;
    this.#line = '';
    return line;
  }
}
