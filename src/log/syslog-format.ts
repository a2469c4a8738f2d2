// What a syslog datagram holds.
import type { Level } from './levels.js';

const FACILITY_CODES = {
  KERN: 0,
  USER: 1,
  MAIL: 2,
  DAEMON: 3,
  AUTH: 4,
  SYSLOG: 5,
  LPR: 6,
  NEWS: 7,
  UUCP: 8,
  CRON: 9,
  AUTHPRIV: 10,
  FTP: 11,
  LOCAL0: 16,
  LOCAL1: 17,
  LOCAL2: 18,
  LOCAL3: 19,
  LOCAL4: 20,
  LOCAL5: 21,
  LOCAL6: 22,
  LOCAL7: 23,
};

/** The name of a syslog facility. */
export type SyslogFacility = keyof typeof FACILITY_CODES;

/** The names of the syslog facilities. */
export const SYSLOG_FACILITIES: readonly SyslogFacility[] = Object.freeze(
  Object.keys(FACILITY_CODES) as SyslogFacility[],
);

const SEVERITIES = { VERBOSE: 7, NOTICE: 6, MESSAGE: 5, IMPORTANT: 4, CRITICAL: 2, FATAL: 0 };
/** The most bytes in a datagram. Split JSON cannot be parsed, so it gets rsyslog's larger default limit. */
export const MAX_DATAGRAM = { text: 896, json: 8096 };

/** The `<13>` that starts a datagram. */
export function priorityOf(facility: SyslogFacility, level: Level): string {
  return `<${FACILITY_CODES[facility] * 8 + SEVERITIES[level]}>`;
}

/**
 * Splits a line into datagrams at character boundaries. Each gets the prefix, so that logged text cannot
 * forge the header of a message.
 */
export function datagramsOf(prefix: string, line: string, limit: number): Buffer[] {
  const whole = Buffer.from(prefix);
  // However long the tag is, there has to be room for text.
  const head = whole.subarray(0, boundary(whole, limit - 128));
  const datagrams: Buffer[] = [];
  let rest = Buffer.from(line);
  do {
    const end = boundary(rest, limit - head.length);
    datagrams.push(Buffer.concat([head, rest.subarray(0, end)]));
    rest = rest.subarray(end);
  } while (rest.length > 0);
  return datagrams;
}

/** The last offset up to `limit` that is not inside a UTF-8 character. */
function boundary(utf8: Buffer, limit: number): number {
  let end = limit;
  while (((utf8[end] ?? 0) & 0xc0) === 0x80) end--;
  return end;
}
