// Recognises clients that speak HTTP, TLS or STUN. A web page can make a browser send those to a loopback
// port with text of the page's choosing inside, and that text must never run as commands.
import { BUILTINS } from '../language/statement.js';

const METHOD = "[\\w!#$%&'*+.^`|~-]+";
const TARGET = '(?:[/*]|[a-z]+://)';
const VERSION = 'HTTP/[\\d.]*\\s*';
/** The version ends the line, which tells a request from `# Gateway HTTP/2 settings`. */
const REQUEST = new RegExp(`^(?:[a-z][\\w-]* +\\S|${METHOD} +${TARGET})\\S* +${VERSION}$`, 'i');
const STANDARD_START = /^(?:GET|HEAD|POST|PUT|DELETE|OPTIONS|TRACE|PATCH) +\//;
/**
 * Matches text that could still become a request line. It requires an HTTP-like target, so that an ordinary
 * statement such as `speed 5;` does not have to wait for its newline.
 */
const POSSIBLE_START = new RegExp(
  `^(?:CONNECT +|(?!(?:${BUILTINS.join('|')}) )${METHOD} +${TARGET})\\S*(?: +(?:H|HT|HTT|HTTP|${VERSION})?)?$`,
  'i',
);
const MAX_UNDECIDED = 8192;

/** Whether input starts like TLS or STUN, which also carry a page's text, and unlike anything typed. */
export function isBinary(start: Uint8Array): boolean {
  if (start[0] !== 0x00) return start[0] === 0x16;
  // UTF-16BE starts with a zero too. STUN has its type, a control character, first or after a length.
  const isText = (at: number): boolean =>
    /[\s\P{Cc}]/u.test(String.fromCharCode((start[at] ?? 0) * 256 + (start[at + 1] ?? 0)));
  return !(isText(0) && isText(2));
}

/** How many bytes it takes to tell text from telnet and STUN, given the first. */
export function bytesToJudge(first: number | undefined): number {
  if (first === 0x00) return 4;
  return first === 0xff || first === 0xfe ? 2 : 1;
}

/** Whether a text, of which no more will come, starts with an HTTP request line or a cut-off one. */
export function isHttp(text: string): boolean {
  return judge(text.trimStart(), true) === 'http';
}

function judge(text: string, ended: boolean): 'http' | 'console' | 'undecided' {
  const lineEnd = text.search(/[\r\n]/);
  const line = lineEnd < 0 ? text : text.slice(0, lineEnd);
  if (STANDARD_START.test(line)) return 'http';
  if (ended || lineEnd >= 0) return REQUEST.test(line) ? 'http' : 'console';
  if (POSSIBLE_START.test(line)) return line.length > MAX_UNDECIDED ? 'http' : 'undecided';
  // No statement can run before one of these characters, so waiting for one delays nothing.
  return /[;{}]/.test(line) || line.length > MAX_UNDECIDED ? 'console' : 'undecided';
}

/** Holds a stream's text back for as long as its first line may be an HTTP request. */
export class FirstLineGuard {
  #held: string | undefined = '';

  /** The text that may now be read, or `undefined` if the client must be dropped. */
  pass(text: string, ended: boolean): string | undefined {
    if (this.#held === undefined) return text;
    const all = this.#held + text;
    const start = all.trimStart();
    const verdict = judge(start, ended);
    if (verdict === 'http') return undefined;
    this.#held = verdict === 'undecided' ? start : undefined;
    return verdict === 'undecided' ? all.slice(0, all.length - start.length) : all;
  }
}
