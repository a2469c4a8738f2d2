import fc from 'fast-check';
import { cancellations, gaps, sequencesOf, weighted } from './explore.ts';

/** More than the kernel's buffers of a TCP connection hold. */
export const FLOOD_BYTES = 6 * 1024 * 1024;

const upTo = (max: number, weight: number) => ({ arbitrary: fc.integer({ min: 0, max }), weight });
const exactly = (size: number, weight: number) => ({ arbitrary: fc.constant(size), weight });

const mixedSizes = fc.oneof(
  { withCrossShrink: true },
  exactly(1, 12),
  exactly(0, 12),
  upTo(20, 50),
  upTo(3000, 50),
  exactly(65_536, 4),
  upTo(100_000, 16),
  upTo(600_000, 4),
  exactly(FLOOD_BYTES, 1),
);

const EVERY_ACTION = {
  write: 16,
  writeMany: 7,
  waitWritable: 2,
  read: 6,
  readLimited: 4,
  tryRead: 4,
  readInto: 5,
  readExactly: 4,
  readUntil: 3,
  readMany: 3,
  iterate: 2,
  waitReadable: 2,
  cancel: 7,
  share: 3,
  release: 2,
  shutdownWrite: 2,
  close: 2,
  terminate: 1,
};

/** A call at one of two ends. Where a socket lacks the member, it gets the nearest that it has. */
const steps = (actions: Partial<typeof EVERY_ACTION>, sizes: fc.Arbitrary<number>) =>
  fc.record({
    gap: gaps,
    end: fc.constantFrom(0, 1),
    /** Which of the end's shares. */
    share: fc.nat(2),
    action: weighted(actions as typeof EVERY_ACTION),
    size: sizes,
    /** The further items of a `writeMany`. */
    more: fc.array(sizes, { maxLength: 3 }),
    cancel: cancellations,
  });

export type PairStep = ReturnType<typeof steps> extends fc.Arbitrary<infer Step> ? Step : never;

/** Mixed calls seldom fill the buffers. These do, and then end the socket while writes wait. */
const underPressure = steps(
  {
    write: 10,
    writeMany: 2,
    waitWritable: 1,
    readInto: 1,
    cancel: 2,
    shutdownWrite: 1,
    close: 3,
    terminate: 1,
  },
  fc.oneof(upTo(20, 1), upTo(700_000, 2)),
);

export const pairSequences = fc.oneof(
  sequencesOf(steps(EVERY_ACTION, mixedSizes), 40),
  sequencesOf(underPressure, 10),
);
