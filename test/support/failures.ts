import { expect } from 'vitest';

// Errors, for `toMatchObject`.
export const CLOSED = { code: 'ERR_SOCKET_CLOSED' };
export const RESET = { code: 'ECONNRESET' };
/** A write to a peer that has gone. Which code it gets depends on timing. */
export const BROKEN = { code: expect.stringMatching(/^(ECONNRESET|EPIPE)$/) };

/** Why a promise rejected. It never rejects itself, so it can be taken early and checked later. */
export function failure(promise: Promise<unknown>) {
  return promise.then(
    () => 'it did not reject',
    (reason) => reason,
  );
}

/** What a function threw. */
export function thrown(action: () => unknown) {
  try {
    action();
  } catch (error) {
    return error;
  }
  return 'it did not throw';
}

/** Expects a `TypeError` or a `RangeError` whose message names the argument. */
export function expectWrongArgument(error, name: RegExp): void {
  expect(error).toSatisfy((value) => value instanceof TypeError || value instanceof RangeError);
  expect(error.message).toMatch(name);
}
