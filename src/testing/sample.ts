/**
 * The length after which the test data repeats. It is prime, so that no usual block size lines up with it.
 */
const PERIOD = 100_003;

let noise: Buffer | undefined;

function makeNoise(): Buffer {
  const bytes = Buffer.alloc(PERIOD);
  for (let index = 0, state = 1; index < PERIOD; index++) {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) | 0;
    bytes[index] = state >>> 24;
  }
  return bytes;
}

/**
 * A copy of part of a fixed, endless pseudo-random sequence, in which lost, repeated or moved bytes show up.
 */
export function sample(offset: number, length: number): Buffer {
  noise ??= makeNoise();
  const bytes = Buffer.alloc(length);
  for (let done = 0; done < length; ) done += noise.copy(bytes, done, (offset + done) % PERIOD);
  return bytes;
}

/**
 * Throws if the bytes differ. For the message, `what` names the data, and `offset` is their position in it.
 */
export function expectBytes(actual: Buffer, expected: Buffer, what: string, offset = 0): void {
  if (actual.equals(expected)) return;
  if (actual.length !== expected.length)
    throw new Error(`${what} has ${actual.length} bytes, but ${expected.length} were written`);
  const index = actual.findIndex((byte, at) => byte !== expected[at]);
  throw new Error(`${what} differs from what was written at byte ${offset + index}`);
}
