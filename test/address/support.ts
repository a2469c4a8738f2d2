import { endianness } from 'node:os';
import fc from 'fast-check';
import { AddressError } from 'polysock';
import { expect } from 'vitest';

/** Fixed, so that a failure repeats. */
export const SEEDED = { seed: 5952, numRuns: 500 };

export const bytesOf = (length: number) => fc.uint8Array({ minLength: length, maxLength: length });

/** Mostly zero groups, since uniform bytes would almost never need "::". */
export const inet6Bytes = fc
  .array(fc.oneof({ weight: 3, arbitrary: fc.constant(0) }, fc.constant(0xffff), fc.nat(0xffff)), {
    minLength: 8,
    maxLength: 8,
  })
  .map((groups) => Uint8Array.from(groups.flatMap((group) => [group >> 8, group & 0xff])));

/** The bytes of an unsigned number, in host order. */
export function host(value: number, size: number): number[] {
  const bytes = Buffer.alloc(size);
  bytes[`writeUInt${endianness()}`](value, 0, size);
  return [...bytes];
}

/** Expects an `AddressError` that gives `reason`. */
export function expectRefusal(action: () => unknown, reason: string, input?: string): void {
  expect(action).toThrow(AddressError);
  expect(action).toThrow(reason);
  if (input !== undefined) expect(action).toThrow(expect.objectContaining({ input }));
}
