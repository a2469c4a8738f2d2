import { constants, gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { CaptureError, PacketError, readCapture } from 'polysock/packets';
import { describe, expect, it } from 'vitest';
import { builder, readAll } from './support.ts';

const b = builder(true);
const other = builder(false);
const pcap = [
  b.header({ linkType: 1 }),
  b.record(1, 2, 'first'),
  b.record(3, 4, ''),
  b.record(5, 6, 'the last'),
];
const pcapng = [
  ...[
    b.section(),
    b.interface(1, 0, b.option(9, Buffer.of(9))),
    b.enhanced(0, 1n, 'first'),
    b.block(99, b.u64(0)),
  ],
  ...[other.section(), other.interface(), other.simple('second'), other.obsolete(0, 2n, 'third')],
];

describe.each([
  ['pcap', pcap, [1, 2, 3]],
  ['pcapng', pcapng, [2, 6, 7]],
])('%s', (_, parts, packets) => {
  const file = Buffer.concat(parts);
  const ends = parts.map((_, index) => Buffer.concat(parts.slice(0, index + 1)).length);
  const wholeIn = (size: number) => ({
    count: packets.filter((index) => (ends[index] as number) <= size).length,
    offset: ends.findLast((end) => end <= size) ?? 0,
  });

  it('gives the whole records before any cut', async () => {
    const all = await readAll(file);
    for (let size = 0; size <= file.length; size++) {
      const { rows, error } = await readAll(file.subarray(0, size));
      const { count, offset } = wholeIn(size);
      expect(rows).toEqual(all.rows.slice(0, count));
      if (ends.includes(size)) expect(error).toBeUndefined();
      else
        expect(error).toMatchObject({
          code: size < 4 ? 'ERR_CAPTURE_FORMAT' : 'ERR_CAPTURE_TRUNCATED',
          offset,
        });
    }
  });

  it('gives the whole records before any cut in its gzip', async () => {
    const zipped = gzipSync(file);
    for (let size = 2; size < zipped.length; size++) {
      const cut = zipped.subarray(0, size);
      const { count, offset } = wholeIn(gunzipSync(cut, { finishFlush: constants.Z_SYNC_FLUSH }).length);
      const { rows, error } = await readAll(cut);
      expect(rows).toHaveLength(count);
      expect(error).toMatchObject({ code: 'ERR_CAPTURE_TRUNCATED', offset });
    }
  });

  it.each([
    ['plain', file],
    ['gzipped', gzipSync(file)],
  ])('is the same in any chunks of a reused buffer, %s', async (_, bytes) => {
    function* chunks(sizes: number[]) {
      const reused = Buffer.alloc(64);
      for (let at = 0, turn = 0; at < bytes.length; turn++) {
        const size = bytes.copy(reused.fill(0), 0, at, at + (sizes[turn % sizes.length] as number));
        yield reused.subarray(0, size);
        at += size;
      }
    }
    const { rows } = await readAll(file);
    const property = fc.asyncProperty(fc.array(fc.nat(64)), async (sizes) => {
      expect(await readAll(chunks([1, ...sizes]))).toMatchObject({ rows, error: undefined });
    });
    await fc.assert(property, { seed: 1, numRuns: 60, examples: [[[]]] });
  });

  it.each([
    ['plain', file, 2000],
    ['gzipped', gzipSync(file), 300],
  ])('gives only our errors when damaged, %s', async (_, bytes, numRuns) => {
    const edits = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 6 });
    const property = fc.asyncProperty(edits, async (changes) => {
      const damaged = Buffer.from(bytes);
      for (const [at, value] of changes) damaged[at] = value;
      const { records, error } = await readAll(damaged);
      for (const { packet } of records) expect(packet.dump()).toBeTypeOf('string');
      if (error !== undefined) expect(error).toBeInstanceOf(CaptureError);
    });
    await fc.assert(property, { seed: 2, numRuns });
  });
});

const start = Buffer.concat([b.section(), b.interface(), b.enhanced(0, 0n, 'good')]);
const words = (...values: number[]) => Buffer.concat(values.map(b.u32));

it.each([
  ['a block of no length', words(99, 0, 0), 'MALFORMED'],
  ['an unaligned block', words(99, 13, 0, 0), 'MALFORMED'],
  ['a short packet block', b.block(6, b.u32(0)), 'MALFORMED'],
  ['a skipped block whose lengths differ', words(99, 12, 16), 'MALFORMED'],
  ['a packet block whose lengths differ', words(3, 16, 0, 20), 'MALFORMED'],
  ['an unknown interface', b.enhanced(1, 0n, ''), 'MALFORMED'],
  ['a packet longer than its block', b.block(6, words(0, 0, 0, 1, 1)), 'MALFORMED'],
  ['a simple packet longer than its block', b.simple('four', 5), 'MALFORMED'],
  ['an option longer than its block', b.interface(1, 0, words(0x00080009)), 'MALFORMED'],
  ['a section without its magic', b.block(0x0a0d0d0a, Buffer.alloc(16)), 'MALFORMED'],
  ['a section of a later version', b.section(2), 'FORMAT'],
  ['a huge packet block', words(6, 0xfffffffc, 0), 'LIMIT'],
  ['a huge unknown block', words(99, 0xfffffffc, 0), 'TRUNCATED'],
])('stops at %s', async (_, bad, code) => {
  const { rows, error } = await readAll(Buffer.concat([start, bad]));
  expect(rows).toHaveLength(1);
  expect(error).toMatchObject({ code: `ERR_CAPTURE_${code}`, offset: start.length });
});

it('says what is wrong, and where', async () => {
  const { error } = await readAll(Buffer.from('GIF89a'));
  expect(error).toBeInstanceOf(PacketError);
  expect(String(error)).toBe(
    'CaptureError: Not a pcap or pcapng capture: it starts with 0x47494638 (at offset 0)',
  );
  expect((await readAll(b.header({ major: 3 }))).error).toMatchObject({ code: 'ERR_CAPTURE_FORMAT' });
});

describe.each([3, 3000])('damaged gzip of %i records', (count) => {
  const texts = Array.from({ length: count }, (_, index) => String(Math.sin(index)));
  const file = Buffer.concat([b.header(), ...texts.map((text) => b.record(1, 2, text))]);
  const zipped = gzipSync(file);
  const unfinished = gzipSync(file, { finishFlush: constants.Z_SYNC_FLUSH });

  it.each([
    ['a wrong checksum', Buffer.from(zipped).fill(0, zipped.length - 8, zipped.length - 4)],
    ['a block of no valid type', Buffer.concat([unfinished, Buffer.alloc(9, 0xff)])],
    ['rubbish at the end', Buffer.concat([zipped, Buffer.from('rubbish')])],
  ])('gives every record before %s', async (_, bytes) => {
    const { records, error } = await readAll(bytes);
    expect(records.map(({ data }) => String(data))).toEqual(texts);
    expect(error).toMatchObject({
      code: 'ERR_CAPTURE_MALFORMED',
      offset: file.length,
      cause: { code: 'Z_DATA_ERROR' },
    });
  });
});

it('limits records and interfaces', async () => {
  const limit = { code: 'ERR_CAPTURE_LIMIT' };
  expect((await readAll([b.header(), words(0, 0, 2 ** 24 + 1, 0)])).error).toMatchObject({
    ...limit,
    offset: 24,
  });
  for (const [parts, count] of [
    [pcap, 2],
    [pcapng, 1],
  ] as const)
    expect(await readAll(parts, { maxRecordBytes: 5 })).toMatchObject({
      rows: { length: count },
      error: limit,
    });
  const interfaces = Buffer.alloc(20 * 65_537, b.interface());
  expect((await readAll([b.section(), interfaces])).error).toMatchObject({
    ...limit,
    offset: 28 + 20 * 65_536,
  });
});

it('refuses bad arguments', async () => {
  expect(() => readCapture(5 as never)).toThrow(TypeError);
  expect(() => readCapture(start, { maxRecordBytes: Number.NaN })).toThrow(RangeError);
  expect((await readAll(['text'] as never)).error).toBeInstanceOf(TypeError);
});
