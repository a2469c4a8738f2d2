import { quote } from '../common/text.js';
import { AddressError } from './address-error.js';
import { describe, isDecimal, parseDecimal, requireInteger } from './input.js';

const MAX_INDEX = 0xffffffff;
const MAX_NAME_BYTES = 15;

/** Checks an interface name or index. Digits are an index, and index 0 is no interface. */
export function toInterfaceId(
  value: string | number | undefined,
  input?: string,
): string | number | undefined {
  if (value === undefined) return undefined;
  if (typeof value !== 'string')
    return requireInteger(value, MAX_INDEX, 'an interface index', input) || undefined;
  const text = input ?? value;
  if (value === '') throw new AddressError(text, 'the interface is missing');
  if (isDecimal(value)) return parseDecimal(value, MAX_INDEX, 'the interface index', text) || undefined;
  if (Buffer.byteLength(value) > MAX_NAME_BYTES) {
    throw new AddressError(text, `an interface name has at most ${MAX_NAME_BYTES} bytes`);
  }
  const wrong = /[\s/:%\p{Cc}\p{Cs}]/u.exec(value);
  if (wrong) throw new AddressError(text, `an interface name cannot hold ${quote(wrong[0])}`);
  return value;
}

/** The index for a `struct sockaddr`. Looking a name up would be I/O, which addresses never do. */
export function interfaceIndex(id: string | number | undefined, address: unknown): number {
  if (typeof id !== 'string') return id ?? 0;
  throw new AddressError(
    describe(address),
    `bytes cannot hold the interface name ${quote(id)}; use its index`,
  );
}
