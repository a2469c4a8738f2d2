import fc from 'fast-check';
import { type Arg, arg, ConsoleError, execute } from 'polysock/console';
import { describe, expect, it } from 'vitest';
import { StatementReader } from '../../../src/console/language/reader.js';
import { read, sampleTree } from '../support.ts';

const RUNS = { seed: 20_240_611, numRuns: Number(process.env.POLYSOCK_FUZZ_RUNS ?? 500) };

const character = fc.oneof(
  fc.constantFrom(...' \n\r/(){};,="\'#\\x0a.-\0😀', '\ud83d'),
  fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
);
const fragment = fc.constantFrom(
  'cd ',
  'lr ',
  'help ',
  'echo ',
  'say ',
  'a',
  'c/deep',
  '..',
  'pwd;',
  'x"',
  ' { ',
  '; }',
);
const source = fc.string({ unit: fc.oneof(character, fragment), maxLength: 40, size: 'max' });

function statementsOf(chunks: readonly string[], limit: number): unknown[] {
  const reader = new StatementReader('file', limit);
  return [...chunks.flatMap((chunk) => reader.push(chunk)), ...reader.end()].map((item) =>
    item instanceof ConsoleError ? item.message : item,
  );
}

/** A type, and values for it. */
type Sample = readonly [Arg<unknown>, fc.Arbitrary<unknown>];

const text: Sample = [arg.string(), fc.string({ unit: character })];
const scalars: Sample[] = [
  text,
  [arg.int(), fc.maxSafeInteger()],
  [arg.uint64(), fc.bigInt(0n, 2n ** 64n - 1n)],
  [arg.float(), fc.double()],
  [arg.char(), character],
  [arg.bytes(), fc.uint8Array()],
  [arg.boolean({ style: 'on/off' }), fc.boolean()],
  [arg.enum(['a', 'A', 'a b']), fc.constantFrom('a', 'A', 'a b')],
  [arg.flags({ both: 3, read: 1, write: 2, run: 4 }), fc.nat(7)],
  [arg.range(arg.int()), fc.record({ low: fc.integer(), high: fc.integer() })],
];

function samples(depth: number): fc.Arbitrary<Sample> {
  if (depth === 0) return fc.constantFrom(...scalars);
  const few = { maxLength: 3 };
  const keyed = (values: fc.Arbitrary<unknown>): fc.Arbitrary<unknown> =>
    fc.array(fc.tuple(text[1], values), few).map((pairs) => new Map(pairs));
  return fc
    .tuple(samples(depth - 1), samples(depth - 1))
    .chain(([[a, as], [b, bs]]) =>
      fc.constantFrom<Sample>(
        [a, as],
        [arg.array(a), fc.array(as, few)],
        [arg.optional(a), fc.option(as, { nil: undefined })],
        [
          arg.set(a),
          fc.uniqueArray(as, { ...few, selector: (value) => a.format(value) }).map((all) => new Set(all)),
        ],
        [arg.map(text[0], a), keyed(as)],
        [arg.multimap(text[0], a), keyed(fc.array(as, { ...few, minLength: 1 }))],
        [arg.tuple([a, b]), fc.tuple(as, bs)],
        [arg.fixedArray(a, 1), fc.tuple(as)],
        [arg.record({ a, b }), fc.record({ a: as, b: bs })],
      ),
    );
}

describe('properties', () => {
  it('the parser gives the same under any chunking', () => {
    const property = fc.property(
      source,
      fc.array(fc.nat(120)),
      fc.constantFrom(12, 1000),
      (whole, cuts, limit) => {
        const starts = [0, ...cuts.sort((a, b) => a - b)];
        const expected = statementsOf([whole], limit);
        expect(
          statementsOf(
            starts.map((start, index) => whole.slice(start, starts[index + 1])),
            limit,
          ),
        ).toEqual(expected);
        expect(statementsOf(whole.split(''), limit)).toEqual(expected);
      },
    );
    fc.assert(property, RUNS);
  });

  it('arbitrary text fails only with a ConsoleError', async () => {
    const property = fc.asyncProperty(source, async (whole) => {
      // The executor wraps whatever is thrown, so a bug would show as the cause.
      const { error } = await execute(whole, { root: sampleTree() });
      for (const thrown of [error, error?.cause])
        expect(thrown === undefined || thrown instanceof ConsoleError).toBe(true);
    });
    await fc.assert(property, RUNS);
  });

  it('a type refuses arbitrary groups only with a ConsoleError', async () => {
    const property = fc.asyncProperty(
      samples(2),
      fc.array(fc.constantFrom('1', 'a', '=', ',', '()', '(1 2)', '(a=1)', '/', 'x""')),
      async ([type], words) => {
        const cause = await read(type, `(${words.join(' ')})`).then(
          () => undefined,
          (error: Error) => error.cause,
        );
        expect(cause === undefined || cause instanceof ConsoleError).toBe(true);
      },
    );
    await fc.assert(property, RUNS);
  });

  it('nested types read what they print', async () => {
    const cases = samples(3).chain(([type, values]) => fc.tuple(fc.constant(type), values));
    const property = fc.asyncProperty(cases, async ([type, value]) => {
      expect(await read(type, type.format(value))).toEqual(value);
    });
    await fc.assert(property, RUNS);
  });
});
