import { basename } from 'node:path';
import { checkString } from '../common/arguments.js';
import { masked } from '../common/text.js';
import type { LogMessage } from './message.js';
import { timeFormatter } from './time-format.js';

const DEFAULT_TIME_FORMAT = '%Y-%m-%d %H:%M:%S.%f-0000';
const MAX_TEXT = 65_536;
const MAX_LINES = 1024;
const CUT = ' (truncated)';
/** Most text is printable ASCII, which is quick to tell. */
const NOT_PLAIN = /[^ -~]/;

/** The settings for lines of the form `time tag: [stream] [LEVEL] [area] text`. */
export abstract class LineFormat {
  showTime = true;
  showStream = false;
  showLevel = true;
  showArea = true;
  #tag = masked(`${basename(process.argv[1] ?? process.argv0)}[${process.pid}]`);
  #timeFormat = DEFAULT_TIME_FORMAT;
  #formatTime = timeFormatter(DEFAULT_TIME_FORMAT);
  #labels: { stream: string; level: string; area: string; text: string } | undefined = undefined;

  /** `program[pid]` at first. Empty leaves it out. */
  get tag(): string {
    return this.#tag;
  }

  set tag(tag: string) {
    this.#tag = masked(checkString('tag', tag));
    this.#labels = undefined;
  }

  /** As for strftime, with `%f` for microseconds. Empty gives the time since the next message. */
  get timeFormat(): string {
    return this.#timeFormat;
  }

  set timeFormat(format: string) {
    this.#formatTime = timeFormatter(checkString('timeFormat', format));
    this.#timeFormat = masked(format);
  }

  /** The message's lines, each with the prefix and without a line end. They are safe for a terminal. */
  protected formatLines(message: LogMessage): string[] {
    const prefix = this.formatPrefix(message);
    return linesOf(message.text).map((line) => prefix + line);
  }

  /** The same lines as one text, with a newline after each. */
  protected formatText(message: LogMessage): string {
    const { text } = message;
    if (text.length <= MAX_TEXT && !NOT_PLAIN.test(text))
      return `${this.formatPrefix(message)}${text.trimEnd()}\n`;
    return `${this.formatLines(message).join('\n')}\n`;
  }

  /** What goes before each line of the message. */
  protected formatPrefix({ timeNs, stream, level, area }: LogMessage): string {
    const labels = this.#labelsOf(
      this.showStream ? stream.name : '',
      this.showLevel ? level : '',
      this.showArea ? area.name : '',
    );
    return this.showTime ? `${this.#formatTime(timeNs)} ${labels}` : labels;
  }

  // Messages come in runs, and one flat string is quicker to write than its many pieces.
  #labelsOf(stream: string, level: string, area: string): string {
    const last = this.#labels;
    if (last?.stream === stream && last.level === level && last.area === area) return last.text;
    const parts = this.#tag === '' ? [] : [this.#tag, ': '];
    for (const name of [stream, level, area]) if (name !== '') parts.push('[', name, '] ');
    this.#labels = { stream, level, area, text: parts.join('') };
    return this.#labels.text;
  }
}

/** A message's text as printable lines. */
export function linesOf(text: string): string[] {
  const trimmed = text.trimEnd();
  const lines = trimmed.slice(0, MAX_TEXT).split('\n', MAX_LINES + 1);
  const cut = lines.splice(MAX_LINES).length > 0 || trimmed.length > MAX_TEXT;
  if (cut) lines[lines.length - 1] += CUT;
  return lines.map((line) => masked(line));
}
