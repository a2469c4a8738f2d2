import { masked } from '../../../common/text.js';
import type { Discipline, Outcome } from './discipline.js';
import { History } from './history.js';
import { type Key, KeyDecoder } from './keys.js';
import { LineBuffer } from './line-buffer.js';
import { CLEAR_ROW, CLEAR_SCREEN, drawList, drawRow } from './screen.js';
import type { TerminalOptions } from './types.js';

/**
 * Beyond this line length, the editor yields to the event loop after each editing key. A key such as Up or
 * Tab processes the whole line, so a flood of them could otherwise stall the program.
 */
const COSTLY_LENGTH = 256;
/** Characters that are ordinary text when pasted, but editing keys or ignored when typed. */
const KEY_OR_TEXT = /[\t\v\f\x85\p{Bidi_Control}]/u;

const visible = (text: string): string => masked(text.replaceAll('\t', ' '));

/**
 * One client's line editor. `node:readline` does not serve here: it obeys this process's TERM,
 * signals this process on Ctrl-Z, reads escape sequences by the clock and has no line limit.
 */
export class Editor implements Discipline {
  readonly #write: (text: string) => void;
  readonly #columns: () => number;
  readonly #options: TerminalOptions;
  readonly #keys = new KeyDecoder();
  readonly #history = new History();
  readonly #line = new LineBuffer();
  #prompt = '';
  /** What was last drawn on the cursor's row. */
  #row = '';
  /** Whether the rest of an overlong line is being discarded. */
  #dropping = false;
  #continues = false;

  constructor(write: (text: string) => void, columns: () => number, options: TerminalOptions) {
    this.#write = write;
    this.#columns = columns;
    this.#options = options;
  }

  begin(prompt: string, continues: boolean): void {
    this.#continues = continues;
    this.#prompt = masked(prompt);
  }

  isAmbiguous(character: string): boolean {
    return character === '\n' ? this.#line.length === 0 && !this.#continues : KEY_OR_TEXT.test(character);
  }

  push(character: string, pasted: boolean): Outcome | undefined {
    const key = pasted && character !== '\n' ? { character } : this.#keys.push(character);
    if (key === undefined) return undefined;
    if (this.#dropping) {
      this.#dropping = key !== 'enter' && key !== 'discard';
      return undefined;
    }
    if (key === 'enter') return { line: this.#enter(!pasted && !this.#continues) };
    if (key === 'deleteOrQuit' && this.#line.length === 0) return this.end();
    this.#edit(key);
    if (key === 'discard' && this.#continues) return 'discarded';
    const costly = typeof key === 'string' && this.#line.length > COSTLY_LENGTH;
    if (this.#line.length <= this.#options.maxLineLength) return costly ? 'pause' : undefined;
    this.#dropping = true;
    this.#finish('');
    return 'tooLong';
  }

  /** A line that was never entered is not run. */
  end(): Outcome {
    this.#finish(this.#line.text);
    return 'quit';
  }

  show(): void {
    const row = drawRow(
      this.#prompt + visible(this.#line.beforeCursor),
      visible(this.#line.afterCursor),
      this.#columns(),
    );
    if (row === this.#row) return;
    // Typing at the end needs only the new characters, provided the cursor has not been moved back.
    const grew = row.startsWith(this.#row) && !this.#row.includes('\x1b', CLEAR_ROW.length);
    this.#write(grew ? row.slice(this.#row.length) : row);
    this.#row = row;
  }

  hide(): void {
    if (this.#row !== '') this.#write(CLEAR_ROW);
    this.#row = '';
  }

  #edit(key: Exclude<Key, 'enter'>): void {
    const line = this.#line;
    if (typeof key === 'object') line.insert(key.character);
    else if (key === 'left') line.left();
    else if (key === 'right') line.right();
    else if (key === 'home') line.left(Infinity);
    else if (key === 'end') line.right(Infinity);
    else if (key === 'backspace') line.backspace();
    else if (key === 'delete' || key === 'deleteOrQuit') line.delete();
    else if (key === 'eraseToEnd') line.eraseToEnd();
    else if (key === 'up' || key === 'down') this.#recall(key === 'up' ? -1 : 1);
    else if (key === 'discard') this.#finish(`${line.text}^C`);
    else if (key === 'clearScreen') this.#print(CLEAR_SCREEN);
    else this.#complete();
  }

  #enter(repeats: boolean): string {
    const line = this.#line.text || (repeats ? (this.#history.last ?? '') : '');
    this.#history.add(line);
    this.#finish(line);
    return line;
  }

  /** Leaves the whole line on the screen and starts a new one. */
  #finish(shown: string): void {
    this.#print(`${this.#prompt}${visible(shown)}\n`);
    this.#line.set('');
    this.#history.rewind();
  }

  #print(text: string): void {
    this.hide();
    this.#write(text);
  }

  #recall(step: -1 | 1): void {
    const line = this.#history.move(step, () => this.#line.text);
    if (line !== undefined) this.#line.set(line);
  }

  #complete(): void {
    const { beforeCursor, afterCursor, text } = this.#line;
    const { completions, start } = this.#options.complete(beforeCursor);
    if (completions.length === 0) return;
    const words = completions.map((text) => masked(text));
    const completed = beforeCursor.slice(0, start) + words.reduce(commonPrefix);
    if (words.length > 1) this.#print(`${this.#prompt}${visible(text)}\n${drawList(words, this.#columns())}`);
    const losesTyping = words.length > 1 && completed.length < beforeCursor.length;
    const fits = completed.length + afterCursor.length <= this.#options.maxLineLength;
    if (fits && !losesTyping) this.#line.set(completed, afterCursor);
  }
}

function commonPrefix(a: string, b: string): string {
  let length = 0;
  for (const character of a) {
    if (!b.startsWith(character, length)) break;
    length += character.length;
  }
  return a.slice(0, length);
}
