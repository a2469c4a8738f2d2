import { type ConsoleError, syntaxError } from '../errors.js';
import { allOrNothing, depthChange } from '../language/reader.js';
import { ScriptReader } from '../language/script.js';
import type { Statement } from '../language/statement.js';

/** The most characters in an entry, which is kept in memory until it is complete. */
const MAX_ENTRY_LENGTH = 1 << 20;

/** The lines at a terminal that belong together: one, or those of a block or of a pasted statement. */
export class Entry {
  readonly #reader: ScriptReader;
  readonly #maxLength: number;
  readonly #items: (Statement | ConsoleError)[] = [];
  #depth = 0;
  #length = 0;

  constructor(maxStatementLength: number) {
    this.#reader = new ScriptReader(undefined, maxStatementLength);
    this.#maxLength = Math.max(MAX_ENTRY_LENGTH, maxStatementLength);
  }

  /** What the lines so far have left open. */
  get unfinished(): 'block' | ScriptReader['unfinished'] {
    if (this.#reader.overflowed) return undefined;
    return this.#depth > 0 ? 'block' : this.#reader.unfinished;
  }

  /** Adds a line. Throws if a limit is exceeded, because the end of the entry can then no longer be found. */
  add(line: string): void {
    const isFirst = this.#length === 0;
    const text = isFirst ? line : `\n${line}`;
    this.#length += text.length;
    if (this.#length > this.#maxLength) throw syntaxError(`block longer than ${this.#maxLength} characters`);
    for (const item of this.#reader.push(text)) {
      this.#items.push(item);
      this.#depth += depthChange(item);
    }
    if (this.#reader.overflowed && !isFirst) throw this.#items.at(-1);
  }

  /** The statements, or only the first mistake. */
  end(strict: boolean): (Statement | ConsoleError)[] {
    return allOrNothing([...this.#items, ...this.#reader.end()], strict);
  }
}
