import { quote } from '../common/text.js';
import { AddressError } from './address-error.js';

/**
 * Parses a MAC address or EUI-64 of `size` bytes. The hexadecimal digits come in pairs separated by `:` or
 * `-`, or in groups of four separated by dots. Errors quote `input`, of which `text` is a part.
 */
export function parseEUI(text: string, size: number, kind: string, input: string): Uint8Array {
  const [separator, mixed] = [':', '-', '.'].filter((candidate) => text.includes(candidate));
  if (separator === undefined)
    throw new AddressError(input, `${kind} has ":", "-" or "." between its groups`);
  if (mixed !== undefined)
    throw new AddressError(input, `it mixes the separators "${separator}" and "${mixed}"`);

  const width = separator === '.' ? 4 : 2;
  const count = (2 * size) / width;
  const groups = text.split(separator);
  if (groups.length !== count) {
    throw new AddressError(input, `${kind} with "${separator}" has ${count} groups, not ${groups.length}`);
  }
  for (const group of groups) {
    if (group.length !== width || !/^[0-9a-f]+$/i.test(group)) {
      throw new AddressError(input, `${quote(group)} is not ${width} hexadecimal digits`);
    }
  }
  return Buffer.from(groups.join(''), 'hex');
}
