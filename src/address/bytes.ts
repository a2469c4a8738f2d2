import { types } from 'node:util';
import { AddressError } from './address-error.js';
import { describe } from './input.js';

/** Refuses anything but a `Uint8Array`. */
export function requireBytes(bytes: Uint8Array): void {
  if (!types.isUint8Array(bytes)) throw new AddressError(describe(bytes), 'expected a Uint8Array');
}

/** An error whose input is `bytes`, in hex. */
export function bytesError(bytes: Uint8Array, reason: string): AddressError {
  return new AddressError(`<${toHex(bytes.subarray(0, 32), ' ')}${bytes.length > 32 ? ' ...' : ''}>`, reason);
}

/**
 * Checks that `size` bytes can be read, and returns their offset. Without an `offset`, the array must have
 * exactly that size. `kind` names the address in errors.
 */
export function locate(bytes: Uint8Array, offset: number | undefined, size: number, kind: string): number {
  requireBytes(bytes);
  if (offset === undefined) {
    if (bytes.length === size) return 0;
    throw bytesError(bytes, `${kind} takes ${size} bytes, not ${bytes.length}`);
  }
  if (Number.isInteger(offset) && offset >= 0 && offset + size <= bytes.length) return offset;
  const place = typeof offset === 'number' ? `offset ${offset}` : 'an offset that is not a number';
  throw bytesError(bytes, `${kind} takes ${size} bytes, which do not fit at ${place} in ${bytes.length}`);
}

/** Two lower-case digits for each byte. */
export function toHex(bytes: Uint8Array, separator = ''): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(separator);
}

// The functions below are big-endian. They avoid DataView, which would cost an allocation for each address.

export function readUint16(bytes: Uint8Array, at: number): number {
  return ((bytes[at] ?? 0) << 8) | (bytes[at + 1] ?? 0);
}

export function readUint32(bytes: Uint8Array, at: number): number {
  return ((readUint16(bytes, at) << 16) | readUint16(bytes, at + 2)) >>> 0;
}

export function writeUint16(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value >>> 8;
  bytes[at + 1] = value;
}

export function writeUint32(bytes: Uint8Array, at: number, value: number): void {
  writeUint16(bytes, at, value >>> 16);
  writeUint16(bytes, at + 2, value);
}
