// What comes between a datagram's priority and its text.
import { hostname } from 'node:os';
import { splitTag } from './tag.js';
import { isoTime, localSyslogTime } from './time-format.js';

/** Gives the header, which ends in a space. */
export type SyslogHeader = (timeNs: bigint | undefined, tag: string) => string;

/** Makes text fit a header field. It replaces the characters at which a collector would end the field. */
const word = (text: string, limit: number): string => text.slice(0, limit).replace(/[^!-~]|[:/[\]]/g, '_');

export function syslogHeader(rfc: 3164 | 5424, isUnix: boolean): SyslogHeader {
  const host = word(hostname(), 255);
  if (rfc === 5424) return rfc5424(host || '-');
  // On its local socket a collector expects no host, and would take one for the program.
  return rfc3164(isUnix ? '' : `${host.split('.')[0] || 'localhost'} `);
}

function rfc3164(host: string): SyslogHeader {
  return (timeNs, tag) => {
    const { program, pid } = splitTag(tag);
    const origin = timeNs === undefined ? '' : `${localSyslogTime(timeNs)} ${host}`;
    // Without a tag the space stays, so that the text's first word cannot pose as one.
    if (tag === '') return `${origin} `;
    return `${origin}${word(program, 32)}${pid === undefined ? '' : `[${pid}]`}: `;
  };
}

function rfc5424(host: string): SyslogHeader {
  return (timeNs, tag) => {
    const { program, pid = '-' } = splitTag(tag);
    return `1 ${timeNs === undefined ? '-' : isoTime(timeNs)} ${host} ${word(program, 48) || '-'} ${pid} - - `;
  };
}
