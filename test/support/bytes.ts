import { expect } from 'vitest';

export const KiB = 1024;
export const MiB = 1024 * KiB;

export const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString('hex');

/** The bytes that `text` spells in hex. It may hold spaces. */
export const unhex = (text: string): Uint8Array =>
  Uint8Array.from(Buffer.from(text.replaceAll(' ', ''), 'hex'));

/** Bytes that count up from `offset` with a prime period, so that a lost, repeated or misplaced chunk shows. */
export function pattern(length: number, offset = 0): Buffer {
  return Buffer.alloc(length, Buffer.from(Array.from({ length: 251 }, (_, i) => i + offset)));
}

let floodBytes: Buffer | undefined;

/** More than the kernel buffers of a connection hold: writing it waits until the peer reads. */
export function flood(): Buffer {
  floodBytes ??= pattern(16 * MiB);
  return floodBytes;
}

/** Payloads that differ, so that their order shows. */
export const numbered = (count: number) => Array.from({ length: count }, (_, index) => `datagram ${index}`);

/** Cuts `bytes` into chunks, whose sizes go round the list. */
export function cut(bytes: Buffer, sizes: readonly number[]): Buffer[] {
  const chunks: Buffer[] = [];
  for (let offset = 0; offset < bytes.length; ) {
    const end = offset + (sizes[chunks.length % sizes.length] ?? 1);
    chunks.push(bytes.subarray(offset, end));
    offset = end;
  }
  return chunks;
}

/** Expects equal bytes. `toEqual` would take seconds on large buffers. */
export function expectBytes(actual: Uint8Array, expected: Uint8Array): void {
  expect(actual.length).toBe(expected.length);
  expect(Buffer.compare(actual, expected), 'the bytes differ').toBe(0);
}
