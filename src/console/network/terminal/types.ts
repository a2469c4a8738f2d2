/** The user's end of an interactive console. */
export interface Terminal {
  /**
   * Gives the next line, or null once the user has left. Rejects if the line is too long.
   * If the line `continues` earlier ones, `undefined` means that the user has discarded them all.
   */
  readLine(prompt: string, continues?: boolean): Promise<string | null | undefined>;
  /** Whether the last line was part of a paste whose remaining text matches the pattern. */
  pasteMatches(pattern: RegExp): Promise<boolean>;
  /** Shows text above a pending prompt. Control characters other than newline and tab become `?`. */
  write(text: string): void;
  /** Stops reading and writing. The connection is the caller's to close. */
  close(): void;
}

export interface TerminalIO {
  /** Gives null at the end of the input. */
  read(): Promise<Buffer | null>;
  write(bytes: Uint8Array | string): void;
}

export interface TerminalOptions {
  /** Takes the text before the cursor; a completion replaces that text from `start` on. */
  complete(line: string): { completions: string[]; start: number };
  maxLineLength: number;
}
