import { escaped } from '../common/text.js';
import { type ErrorRecord, recordOf } from './error-record.js';
import type { LogMessage } from './message.js';
import { cut, MAX_TEXT } from './safe-text.js';
import { splitTag } from './tag.js';
import { isoTime } from './time-format.js';

const NEEDS_ESCAPE = /[^ !#-[\]-~]/;
const BEYOND_ASCII = /[\x7f-\uffff]/;

interface Settings {
  readonly tag: string;
  readonly showTime: boolean;
  readonly showStream: boolean;
  readonly showLevel: boolean;
  readonly showArea: boolean;
}

/** Writes a message as one JSON object, by a target's settings. */
export class JsonLines {
  readonly #settings: Settings;
  #last: { tag: string; stream: string; level: string; area: string; text: string } | undefined = undefined;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  /** Returns the message as JSON, without a line end. */
  lineOf(message: LogMessage): string {
    const labels = this.#labelsOf(message);
    const start = this.#settings.showTime ? `{"time":"${isoTime(message.timeNs)}",${labels}` : `{${labels}`;
    if (message.error === undefined) return `${start}${quoted(cut(message.text, MAX_TEXT))}}`;
    const record = recordOf(message.error);
    return `${start}${quoted(record.message)},"error":${errorJson(record)}}`;
  }

  // Consecutive messages usually have the same labels, so the last result is cached as one flat string.
  #labelsOf(message: LogMessage): string {
    const { tag, showStream, showLevel, showArea } = this.#settings;
    const stream = showStream ? message.stream.name : '';
    const level = showLevel ? message.level : '';
    const area = showArea ? message.area.name : '';
    const last = this.#last;
    if (last?.tag === tag && last.stream === stream && last.level === level && last.area === area)
      return last.text;
    const { program, pid } = splitTag(tag);
    const parts = Object.entries({ level, stream, area, program })
      .filter(([, value]) => value !== '')
      .map(([key, value]) => `"${key}":${quoted(value)}`);
    if (pid !== undefined) parts.push(`"pid":${pid}`);
    this.#last = { tag, stream, level, area, text: [...parts, '"message":'].join(',') };
    return this.#last.text;
  }
}

/**
 * Makes a JSON string. It also escapes characters that JSON allows, but that control a terminal or that some
 * readers take for a line end.
 */
function quoted(text: string): string {
  if (!NEEDS_ESCAPE.test(text)) return `"${text}"`;
  const json = JSON.stringify(text);
  return BEYOND_ASCII.test(text) ? escaped(json) : json;
}

function errorJson(record: ErrorRecord | string): string {
  if (typeof record === 'string') return quoted(record);
  const { name, message, stack, fields, cause, errors } = record;
  let json = `{"name":${quoted(name)},"message":${quoted(message)},"stack":${quoted(stack)}`;
  for (const [key, value] of fields)
    json += `,${quoted(key)}:${typeof value === 'string' ? quoted(value) : JSON.stringify(value)}`;
  if (errors.length > 0) json += `,"errors":[${errors.map(errorJson).join(',')}]`;
  return cause === undefined ? `${json}}` : `${json},"cause":${errorJson(cause)}}`;
}
