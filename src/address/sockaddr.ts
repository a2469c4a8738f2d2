import { bytesError, readUint16, readUint32, requireBytes, writeUint16, writeUint32 } from './bytes.js';

// Linux's numbers, on every platform.
export const AF_UNIX = 1;
export const AF_INET = 2;
export const AF_INET6 = 10;
export const AF_PACKET = 17;

const LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** A zeroed `struct sockaddr` with its family filled in. */
export function createSockaddr(family: number, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  writeHostUint16(bytes, 0, family);
  return bytes;
}

/** The family of a `struct sockaddr`. */
export function readFamily(bytes: Uint8Array): number {
  requireBytes(bytes);
  if (bytes.length < 2) throw bytesError(bytes, 'a socket address starts with a family of 2 bytes');
  return readHostUint16(bytes, 0);
}

/** Checks the family and the size of a `struct sockaddr`. */
export function checkSockaddr(
  bytes: Uint8Array,
  struct: string,
  family: number,
  min: number,
  max = min,
): void {
  const found = readFamily(bytes);
  if (found !== family) throw bytesError(bytes, `a ${struct} has family ${family}, not ${found}`);
  if (bytes.length < min || bytes.length > max) {
    const size = min === max ? min : `${min} to ${max}`;
    throw bytesError(bytes, `a ${struct} takes ${size} bytes, not ${bytes.length}`);
  }
}

export function readHostUint16(bytes: Uint8Array, at: number): number {
  return hostOrder16(readUint16(bytes, at));
}

export function readHostUint32(bytes: Uint8Array, at: number): number {
  return hostOrder32(readUint32(bytes, at));
}

export function writeHostUint16(bytes: Uint8Array, at: number, value: number): void {
  writeUint16(bytes, at, hostOrder16(value));
}

export function writeHostUint32(bytes: Uint8Array, at: number, value: number): void {
  writeUint32(bytes, at, hostOrder32(value));
}

function hostOrder16(value: number): number {
  return LITTLE_ENDIAN ? ((value & 0xff) << 8) | (value >>> 8) : value;
}

function hostOrder32(value: number): number {
  return LITTLE_ENDIAN ? ((hostOrder16(value & 0xffff) << 16) | hostOrder16(value >>> 16)) >>> 0 : value;
}

export const isINet = (domain: number): boolean => domain === AF_INET || domain === AF_INET6;
