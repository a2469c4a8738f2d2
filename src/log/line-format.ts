import { basename } from 'node:path';
import { checkChoice, checkString } from '../common/arguments.js';
import { masked } from '../common/text.js';
import { JsonLines } from './json-lines.js';
import type { LogMessage } from './message.js';
import { isPlain, linesOf } from './safe-text.js';
import { timeFormatter } from './time-format.js';

export const DEFAULT_TIME_FORMAT = '%Y-%m-%d %H:%M:%S.%f-0000';

/** The settings for lines of the form `time tag: [stream] [LEVEL] [area] text`, or for JSON lines. */
export abstract class LineFormat {
  /** Whether lines show the time. The default is `true`. */
  showTime = true;
  /** Whether lines show the stream. The default is `false`. */
  showStream = false;
  /** Whether lines show the level. The default is `true`. */
  showLevel = true;
  /** Whether lines show the area. The default is `true`, but the default area is never shown. */
  showArea = true;
  #tag = masked(`${basename(process.argv[1] ?? process.argv0)}[${process.pid}]`);
  #timeFormat = DEFAULT_TIME_FORMAT;
  #formatTime = timeFormatter(DEFAULT_TIME_FORMAT);
  #labels: { stream: string; level: string; area: string; text: string } | undefined = undefined;
  #json: JsonLines | undefined = undefined;

  /**
   * The format of the output, `'text'` by default. With `'json'`, each message is one JSON object on one
   * line, in which control characters are escaped and `timeFormat` is ignored.
   */
  get lineFormat(): 'text' | 'json' {
    return this.#json === undefined ? 'text' : 'json';
  }

  set lineFormat(format: 'text' | 'json') {
    this.#json =
      checkChoice('lineFormat', format, ['text', 'json']) === 'json' ? new JsonLines(this) : undefined;
  }

  /**
   * The text that names the program in each line, `program[pid]` by default. An empty tag is left out.
   * Control characters become `?`.
   */
  get tag(): string {
    return this.#tag;
  }

  set tag(tag: string) {
    this.#tag = masked(checkString('tag', tag));
    this.#labels = undefined;
  }

  /**
   * The format of the time, in UTC. The default is `%Y-%m-%d %H:%M:%S.%f-0000`.
   *
   * `%f` gives the microseconds, and `%` followed by one of `aAbBcdDeFHIjmMpRsSTuwyYzZ%` works as in
   * strftime. Any other conversion throws, and control characters become `?`. An empty format gives the
   * seconds since the first message after it was set.
   */
  get timeFormat(): string {
    return this.#timeFormat;
  }

  set timeFormat(format: string) {
    this.#formatTime = timeFormatter(checkString('timeFormat', format));
    this.#timeFormat = masked(format);
  }

  /** The message's lines, each with the prefix and without a line end. They are safe for a terminal. */
  protected formatLines(message: LogMessage): string[] {
    if (this.#json !== undefined) return [this.#json.lineOf(message)];
    const prefix = this.formatPrefix(message);
    return linesOf(message.text).map((line) => prefix + line);
  }

  /** The same lines as one text, with a newline after each. */
  protected formatText(message: LogMessage): string {
    if (this.#json !== undefined) return `${this.#json.lineOf(message)}\n`;
    const { text } = message;
    if (isPlain(text)) return `${this.formatPrefix(message)}${text.trimEnd()}\n`;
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

  /** @internal The prefix's time alone. Static, so that no member of a subclass can take its place. */
  static timeOf(format: LineFormat, { timeNs }: LogMessage): string {
    return format.#formatTime(timeNs);
  }

  /** @internal The prefix without its time and its tag. */
  static labelsOf(format: LineFormat, { stream, level, area }: LogMessage): string {
    const names = [format.showStream && stream.name, format.showLevel && level, format.showArea && area.name];
    return names.map((name) => (name ? `[${name}] ` : '')).join('');
  }

  // Consecutive messages usually have the same labels, so the last result is cached as one flat string.
  #labelsOf(stream: string, level: string, area: string): string {
    const last = this.#labels;
    if (last?.stream === stream && last.level === level && last.area === area) return last.text;
    const parts = this.#tag === '' ? [] : [this.#tag, ': '];
    for (const name of [stream, level, area]) if (name !== '') parts.push('[', name, '] ');
    this.#labels = { stream, level, area, text: parts.join('') };
    return this.#labels.text;
  }
}
