import { masked } from '../common/text.js';

/** What commands print, made safe for a terminal. Newlines and tabs stay. */
export function forTerminal(text: string): string {
  return masked(text, '\n\t');
}

export function toStandardOutput(text: string): void {
  process.stdout.write(forTerminal(text));
}
