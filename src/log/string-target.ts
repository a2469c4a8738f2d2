import { backlogLimit, type TargetOptions } from './backlog.js';
import type { LogMessage } from './message.js';
import { Target } from './target.js';

/** Collects lines in memory. When it is full, it drops messages until `clear`. */
export class StringTarget extends Target {
  readonly #limit: number;
  #text = '';
  #bytes = 0;

  constructor(options: TargetOptions = {}) {
    super();
    this.#limit = backlogLimit(options);
  }

  /** The lines so far, each with its newline. */
  read(): string {
    return this.#text;
  }

  /** Forgets the lines so far. */
  clear(): void {
    this.#text = '';
    this.#bytes = 0;
  }

  protected write(message: LogMessage): void {
    if (this.#bytes >= this.#limit) {
      this.noteDropped();
      return;
    }
    const text = this.formatText(message);
    this.#bytes += Buffer.byteLength(text);
    this.#text += text;
  }
}
