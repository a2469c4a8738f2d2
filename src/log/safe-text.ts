// Bounds a message's text, and makes it harmless to a terminal.
import { masked } from '../common/text.js';

export const MAX_TEXT = 65_536;
const MAX_LINES = 1024;
const CUT = ' (truncated)';
const NOT_PLAIN = /[^ -~]/;

/** Whether the text can be shown as it is. Most is printable ASCII, which is quick to tell. */
export function isPlain(text: string): boolean {
  return text.length <= MAX_TEXT && !NOT_PLAIN.test(text);
}

/** At most `limit` characters of the text, and a mark if it had more. */
export function cut(text: string, limit: number): string {
  return text.length > limit ? text.slice(0, limit) + CUT : text;
}

/** A message's text as printable lines. Tabs stay, since they can neither erase nor start a line. */
export function linesOf(text: string): string[] {
  const trimmed = text.trimEnd();
  const lines = trimmed.slice(0, MAX_TEXT).split(/\r?\n/, MAX_LINES + 1);
  if (lines.splice(MAX_LINES).length > 0 || trimmed.length > MAX_TEXT) lines[lines.length - 1] += CUT;
  return lines.map((line) => masked(line, '\t'));
}
