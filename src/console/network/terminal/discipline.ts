/** How the reading of a line ended, or `pause` to let other clients have a turn first. */
export type Outcome = { line: string } | 'quit' | 'discarded' | 'tooLong' | 'pause';

/** A line discipline, which turns typed characters into lines. Its output ends lines with LF. */
export interface Discipline {
  begin(prompt: string, continues: boolean): void;
  /** Whether a code point would be a key if it were typed, but is text if it is pasted. */
  isAmbiguous(character: string): boolean;
  /** Takes one code point. After `tooLong`, the rest of that line is dropped. */
  push(character: string, pasted: boolean): Outcome | undefined;
  /** The input has ended. */
  end(): Outcome;
  /** Brings the prompt and input on the screen up to date. */
  show(): void;
  /** Leaves the cursor at the start of an empty row. */
  hide(): void;
}
