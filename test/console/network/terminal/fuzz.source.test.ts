import fc from 'fast-check';
import { expect, test } from 'vitest';
import { History } from '../../../../src/console/network/terminal/history.js';
import { MAX_SUBNEGOTIATION, TelnetParser } from '../../../../src/console/network/terminal/telnet-parser.js';
import { cut } from '../../../support/bytes.ts';
import { connect, DELETE, DOWN, DUMB, LEFT, RIGHT, raw, UP, XTERM } from './support.ts';

const SETTINGS = { seed: 38, numRuns: 300 };
const KEYS = [UP, DOWN, LEFT, RIGHT, DELETE, ...'\x01\x03\x05\t\x0b\x0c\x1a\x1b\x7f\r\n\0[sh é日😀\u0301'];
const COMMANDS = ['\xff', '\xff\xfa\x1f', '\xff\xf0', '\xff\xfd', '\xff\xfb', '\xff\xfe\x01'];
const stream = fc
  .array(
    fc.oneof(
      { weight: 12, arbitrary: fc.constantFrom(...KEYS).map((key) => Buffer.from(key)) },
      fc.constantFrom(...COMMANDS).map(raw),
      fc.uint8Array({ maxLength: 30 }),
    ),
    { maxLength: 150, size: 'max' },
  )
  .map((parts) => Buffer.concat(parts));
const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });

function parse(chunks: Buffer[]) {
  const events: unknown[] = [];
  const record = (...event: unknown[]) => events.push(event);
  const parser = new TelnetParser({ option: record, subnegotiation: record });
  return { data: Buffer.concat(chunks.map((chunk) => parser.push(chunk))), events };
}

async function converse(greeting: Buffer, chunks: Buffer[]) {
  const { io, terminal } = await connect(greeting, { maxLineLength: 20 });
  io.send(...chunks, null);
  const lines: (string | null | undefined)[] = [];
  while (lines.at(-1) !== null) {
    const line = await terminal.readLine('$ ').catch((error: Error) => {
      expect(error.message).toBe('line longer than 20 characters');
      return 'too long';
    });
    expect(line?.length ?? 0).toBeLessThanOrEqual(20);
    lines.push(line);
  }
  const ownCodes = /\p{Cc}\[(K|H|2J|\d+D)|[\r\n]/gu;
  expect(io.text.replace(ownCodes, '')).not.toMatch(/\p{Cc}/u);
  return { lines, screen: io.screen.map((row) => row.split('\x1b[2J').at(-1)) };
}

test('the telnet parser gives the same for any chunking', () => {
  const property = fc.property(stream, sizes, (bytes, lengths) => {
    expect(parse(cut(bytes, lengths))).toEqual(parse([bytes]));
  });
  fc.assert(property, SETTINGS);
});

test.each([
  ['the editor', XTERM],
  ['the plain reader', DUMB],
])('%s gives the same for any chunking, and echoes no control character', async (_name, greeting) => {
  const property = fc.asyncProperty(stream, sizes, async (bytes, lengths) => {
    expect(await converse(greeting, cut(bytes, lengths))).toEqual(await converse(greeting, [bytes]));
  });
  await fc.assert(property, SETTINGS);
});

test('IAC IAC is data, and an oversized subnegotiation is dropped', () => {
  const bytes = raw(`a\xff\xff\xff\xfa\x18${'x'.repeat(MAX_SUBNEGOTIATION)}\xff\xf0b`);
  expect(parse([bytes])).toEqual({ data: raw('a\xffb'), events: [] });
});

test('a history of huge lines is bounded', () => {
  const history = new History();
  for (const letter of 'abcde') history.add(letter.repeat(500_000));
  history.rewind();
  expect([1, 2, 3].map(() => history.move(-1, () => '')?.[0])).toEqual(['e', 'd', undefined]);
});
