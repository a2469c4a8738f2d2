import { quote } from '../common/text.js';
import { AddressError } from './address-error.js';

const DOT = 0x2e;
const ZERO = 0x30;

/** Reads strict dotted decimal. Errors quote `input`, of which `text` is a part. */
export function parseINet4(text: string, input: string): number {
  let value = 0;
  let parts = 0;
  let part = 0;
  let digits = 0;
  for (let i = 0; i <= text.length; i++) {
    const code = i < text.length ? text.charCodeAt(i) : DOT;
    if (code === DOT) {
      if (digits === 0) throw new AddressError(input, 'an IPv4 address is four numbers, and one is missing');
      if (part > 255) throw new AddressError(input, wrongPart(text));
      value = (value << 8) | part;
      parts++;
      part = 0;
      digits = 0;
    } else if (code < ZERO || code > ZERO + 9) {
      throw new AddressError(input, wrongCharacter(text, i));
    } else if (digits > 0 && part === 0) {
      throw new AddressError(input, 'a number has a leading zero, which some programs read as octal');
    } else {
      part = part * 10 + code - ZERO;
      digits++;
    }
  }
  if (parts !== 4) throw new AddressError(input, wrongCount(parts));
  return value >>> 0;
}

/** Dotted decimal. */
export function formatINet4(value: number): string {
  return `${value >>> 24}.${(value >>> 16) & 0xff}.${(value >>> 8) & 0xff}.${value & 0xff}`;
}

function wrongCount(parts: number): string {
  return `an IPv4 address is four numbers with dots between them, not ${parts}`;
}

function wrongPart(text: string): string {
  const parts = text.split('.').length;
  return parts === 4 ? 'each number of an IPv4 address must be from 0 to 255' : wrongCount(parts);
}

function wrongCharacter(text: string, at: number): string {
  if (/(^|\.)0x/i.test(text)) return 'an IPv4 address is written in decimal, not hexadecimal';
  const [character = ''] = text.slice(at, at + 2);
  return `an IPv4 address has only digits and dots, not ${quote(character)}`;
}
