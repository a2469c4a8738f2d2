import { domainToASCII } from 'node:url';
import { AddressError } from './address-error.js';
import { parseDecimal, requireText } from './input.js';

/**
 * Splits `name:port`. An international name is converted to ASCII, so that the resolver gets exactly the text
 * that was checked. Returns `undefined` if the host is or resembles an IP address, since a resolver would
 * accept loose forms such as `127.1` that our parser refuses.
 */
export function splitHostName(text: string): { host: string; port: number } | undefined {
  const trimmed = requireText(text, 'a host and a port').trim();
  if (looksLikeINet6(trimmed)) return undefined;
  const [name = '', port = ''] = trimmed.split(':');
  if (looksNumeric(name)) return undefined;
  if (name === '') throw new AddressError(text, 'the host is missing');
  const host = toHostName(name);
  if (host === undefined) {
    throw new AddressError(
      text,
      'a host name is labels of 1 to 63 letters, digits, "-" or "_", with dots between them, and 253 characters at most',
    );
  }
  return looksNumeric(host) ? undefined : { host, port: parsePort(port, text) };
}

/** Whether `host:port` text is bracketed or has several colons. */
export function looksLikeINet6(text: string): boolean {
  return text.includes('[') || text.indexOf(':') !== text.lastIndexOf(':');
}

/** Reads the port out of a part of `input`. */
export function parsePort(digits: string, input: string): number {
  return parseDecimal(digits, 0xffff, 'the port', input);
}

/** Throws if `host` is a host name. That helps more than the parser's complaint about its first letter. */
export function refuseHostName(host: string, input: string): void {
  if (looksNumeric(host)) return;
  const name = toHostName(host);
  if (name === undefined || looksNumeric(name)) return;
  throw new AddressError(input, 'it has a host name, and only open, connect and bind resolve names');
}

// Whether a resolver could read `host` as an IPv4 address. inet_aton takes one to four numbers in any base,
// and IDNA turns full-width digits and dots into ASCII.
function looksNumeric(host: string): boolean {
  const mapped = isASCII(host)
    ? host
    : host
        .normalize('NFKC')
        .replace(/\p{DI}/gu, '')
        .replaceAll('\u3002', '.');
  return /(?:^|\.)(?:[0-9]+|0x[0-9a-f]*)\.?$/i.test(mapped);
}

function toHostName(name: string): string | undefined {
  // domainToASCII would decode "%41" and stop at "/", so it must not see such characters.
  if (/[^\w.\-\P{ASCII}]/u.test(name)) return undefined;
  const host = isASCII(name) ? name : domainToASCII(name);
  const bare = host.endsWith('.') ? host.slice(0, -1) : host;
  const valid =
    bare.length <= 253 && bare.split('.').every((label) => /^(?!-)[\w-]{1,63}(?<!-)$/.test(label));
  return valid ? host : undefined;
}

function isASCII(text: string): boolean {
  return !/\P{ASCII}/u.test(text);
}
