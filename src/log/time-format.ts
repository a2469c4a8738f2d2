// strftime, in UTC and in English.
import { invalidArgument } from '../common/arguments.js';
import { masked, quote } from '../common/text.js';

/** Gives the text of a timestamp. */
type TimeFormatter = (timestamp: bigint) => string;

const SECOND = 1_000_000_000n;
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);

const pad = (value: number | bigint, width = 2, fill = '0'): string => String(value).padStart(width, fill);
const expand = (format: string, date: Date): string =>
  format.replace(/%(.)/g, (_, letter: string) => FIELDS[letter]?.(date) ?? '');

const FIELDS: Readonly<Record<string, (date: Date) => string>> = {
  Y: (date) => pad(date.getUTCFullYear(), 4),
  y: (date) => pad(date.getUTCFullYear() % 100),
  m: (date) => pad(date.getUTCMonth() + 1),
  d: (date) => pad(date.getUTCDate()),
  e: (date) => pad(date.getUTCDate(), 2, ' '),
  j: (date) => pad(Math.floor((date.getTime() - Date.UTC(date.getUTCFullYear(), 0)) / 86_400_000) + 1, 3),
  H: (date) => pad(date.getUTCHours()),
  I: (date) => pad(date.getUTCHours() % 12 || 12),
  p: (date) => (date.getUTCHours() < 12 ? 'AM' : 'PM'),
  M: (date) => pad(date.getUTCMinutes()),
  S: (date) => pad(date.getUTCSeconds()),
  s: (date) => String(date.getTime() / 1000),
  A: (date) => DAYS[date.getUTCDay()] ?? '',
  a: (date) => expand('%A', date).slice(0, 3),
  B: (date) => MONTHS[date.getUTCMonth()] ?? '',
  b: (date) => expand('%B', date).slice(0, 3),
  u: (date) => String(date.getUTCDay() || 7),
  w: (date) => String(date.getUTCDay()),
  c: (date) => expand('%a %b %e %T %Y', date),
  D: (date) => expand('%m/%d/%y', date),
  F: (date) => expand('%Y-%m-%d', date),
  R: (date) => expand('%H:%M', date),
  T: (date) => expand('%H:%M:%S', date),
  z: () => '+0000',
  Z: () => 'UTC',
  '%': () => '%',
};

/**
 * Compiles a time format, and throws for an unknown conversion. An empty format gives the seconds since the
 * first timestamp.
 */
export function timeFormatter(format: string): TimeFormatter {
  if (format === '') return relative();
  // The format is split at each %f. The other pieces change only once a second, so their text is cached.
  const pieces = [''];
  for (const [token, letter] of masked(format).matchAll(/%(.?)|[^%]+/g)) {
    if (letter === 'f') pieces.push('');
    else if (letter === undefined || Object.hasOwn(FIELDS, letter)) pieces[pieces.length - 1] += token;
    else throw invalidArgument(`The time format has an unknown conversion, ${quote(token)}`);
  }
  let start = 0n;
  let end = 0n;
  let texts: string[] = [];
  return (timestamp) => {
    if (timestamp < start || timestamp >= end) {
      start = timestamp - (((timestamp % SECOND) + SECOND) % SECOND);
      end = start + SECOND;
      const date = new Date(Number(start / 1_000_000n));
      texts = pieces.map((piece) => expand(piece, date));
    }
    const micros = Math.floor(Number(timestamp - start) / 1000);
    const digits = `${THREE_DIGITS[Math.floor(micros / 1000)]}${THREE_DIGITS[micros % 1000]}`;
    return texts.length === 2 ? texts[0] + digits + texts[1] : texts.join(digits);
  };
}

/** RFC 3339, with microseconds. */
export const isoTime: TimeFormatter = timeFormatter('%FT%T.%fZ');

/** `Nov 14 22:13:20` in the local zone, which is how a collector reads RFC 3164's time. */
export function localSyslogTime(timestamp: bigint): string {
  const date = new Date(Number(timestamp / 1_000_000n));
  return expand('%b %e %T', new Date(date.getTime() - date.getTimezoneOffset() * 60_000));
}

const THREE_DIGITS = Array.from({ length: 1000 }, (_, value) => pad(value, 3));

function relative(): TimeFormatter {
  let first: bigint | undefined;
  return (timestamp) => {
    first ??= timestamp;
    const elapsed = timestamp > first ? timestamp - first : 0n;
    return `${pad(elapsed / SECOND, 10)}.${pad(elapsed % SECOND, 9)}`;
  };
}
