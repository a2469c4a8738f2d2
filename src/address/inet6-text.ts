import { quote } from '../common/text.js';
import { AddressError } from './address-error.js';
import { readUint16, writeUint16 } from './bytes.js';
import { parseINet4 } from './inet4-text.js';

/** Reads any RFC 4291 form into 16 bytes. Errors quote `input`, of which `text` is a part. */
export function parseINet6(text: string, input: string): Uint8Array {
  if (!text.includes(':')) throw new AddressError(input, 'an IPv6 address has colons between its groups');
  if (text.includes('%')) throw new AddressError(input, 'a scope belongs to an INet6SocketAddress');
  if (text.startsWith('[')) throw new AddressError(input, 'brackets belong to a socket address with a port');

  const [before = '', after, extra] = text.split('::', 3);
  if (extra !== undefined) throw new AddressError(input, '"::" may appear only once');
  const head = parseGroups(before, after === undefined, input);
  const tail = parseGroups(after ?? '', true, input);
  const count = head.length + tail.length;
  if (after === undefined && count !== 8) {
    throw new AddressError(input, `an IPv6 address without "::" has 8 groups, not ${count}`);
  }
  if (after !== undefined && count > 7) {
    throw new AddressError(input, `an IPv6 address with "::" has at most 7 groups, not ${count}`);
  }

  const bytes = new Uint8Array(16);
  let at = 0;
  for (const group of head) writeUint16(bytes, 2 * at++, group);
  at = 8 - tail.length;
  for (const group of tail) writeUint16(bytes, 2 * at++, group);
  return bytes;
}

/** RFC 5952, section 4: lower case, no leading zeros, "::" for the first longest run of zero groups. */
export function formatINet6(bytes: Uint8Array): string {
  const groups: string[] = [];
  let run = 0;
  let longest = 0;
  let end = 0;
  for (let i = 0; i < 8; i++) {
    const group = readUint16(bytes, 2 * i);
    groups.push(group.toString(16));
    run = group === 0 ? run + 1 : 0;
    if (run > longest) {
      longest = run;
      end = i + 1;
    }
  }
  if (longest < 2) return groups.join(':');
  return `${groups.slice(0, end - longest).join(':')}::${groups.slice(end).join(':')}`;
}

function parseGroups(text: string, endsAddress: boolean, input: string): number[] {
  if (text === '') return [];
  const parts = text.split(':');
  const groups: number[] = [];
  for (const [index, part] of parts.entries()) {
    if (/^[0-9a-f]{1,4}$/i.test(part)) {
      groups.push(Number.parseInt(part, 16));
    } else if (endsAddress && index === parts.length - 1 && part.includes('.')) {
      const value = parseINet4(part, input);
      groups.push(value >>> 16, value & 0xffff);
    } else {
      const reason = part === '' ? 'it has a stray colon' : `${quote(part)} is not 1 to 4 hexadecimal digits`;
      throw new AddressError(input, reason);
    }
  }
  return groups;
}
