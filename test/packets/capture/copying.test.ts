import { deepStrictEqual } from 'node:assert';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { type CaptureRecordInput, CaptureWriter, type CaptureWriterOptions } from 'polysock/packets';
import { describe, expect, it } from 'vitest';
import { temporaryDirectory } from '../../support/temporary.ts';
import { publicCaptures } from '../support.ts';
import { builder, readAll, rowsOf, tshark, USER_LINK } from './support.ts';

const newPath = () => join(temporaryDirectory(), 'capture');
const text = (value: string) => Buffer.from(value);

async function save(frames: readonly CaptureRecordInput[], path = newPath(), options?: CaptureWriterOptions) {
  await using writer = await CaptureWriter.open(path, options);
  for (const frame of frames) await writer.write(frame);
  return path;
}

/** Copies a capture, checks that the copy reads the same, and gives the original's records. */
async function copied(source: string | Buffer[]) {
  const original = await readAll(source);
  const path = await save(original.records);
  const copy = await readAll(path);
  expect([original.error, copy.error]).toEqual([undefined, undefined]);
  // A frame without a time gets 0 if a simple block cannot hold it, as when it was cut.
  const kept = (record: CaptureRecordInput) => [
    record.timeNs ?? 0n,
    record.wireSize,
    record.data,
    record.linkType,
  ];
  deepStrictEqual(copy.records.map(kept), original.records.map(kept));
  const told = ({ captureInfo: info }: CaptureRecordInput) => [
    info?.interfaceName,
    info?.interfaceDescription,
    info?.direction,
    info?.comments,
  ];
  deepStrictEqual(copy.records.map(told), original.records.map(told));
  return { path, records: original.records };
}

describe.for([true, false])('little-endian: %s', (little) => {
  const b = builder(little);
  const named = (name: string) =>
    b.interface(USER_LINK, 0, b.option(2, text(name)), b.option(3, text('a card\0')));

  it('a copy keeps interfaces, comments and directions', async (context) => {
    const { path, records } = await copied([
      b.section(),
      named('eth0'),
      named('eth1'),
      b.enhanced(0, 1n, 'a', 1, b.option(1, text('één')), b.option(1, text('two')), b.option(2, b.u32(1))),
      b.enhanced(1, 2n, 'b', 1, b.option(2, b.u32(2))),
    ]);
    const interfaceDescription = 'a card';
    expect(records.map((record) => record.captureInfo)).toEqual([
      {
        interfaceId: 0,
        interfaceName: 'eth0',
        interfaceDescription,
        direction: 'inbound',
        comments: ['één', 'two'],
      },
      { interfaceId: 1, interfaceName: 'eth1', interfaceDescription, direction: 'outbound' },
    ]);
    expect(Object.keys(records[0] ?? {})).toEqual(['timeNs', 'wireSize', 'data', 'linkType', 'packet']);
    expect(
      tshark(context, path, 'frame.interface_name', 'frame.comment', 'frame.packet_flags_direction'),
    ).toEqual(['eth0\téén,two\t0x00000001', 'eth1\t\t0x00000002']);
  });

  it('a copy keeps frames without a time, a comment that is no UTF-8, and a frame with a damaged option', async () => {
    const { path } = await copied([
      b.section(),
      named('eth0'),
      b.simple('a'),
      b.section(),
      named('eth1'),
      b.simple('b'),
      b.enhanced(0, 1n, 'c', 1, b.option(1, Buffer.alloc(0xffff, 0xff))),
      b.enhanced(0, 1n, 'd', 1, b.option(1, Buffer.alloc(100)).subarray(0, 8)),
    ]);
    expect((await rowsOf(readFileSync(path))).map(([time]) => time)).toEqual([
      undefined,
      undefined,
      1000n,
      1000n,
    ]);
  });

  it('a copy keeps any time', async () => {
    for (const resolution of [0, 3, 6, 9, 12, 0x81, 0x8a, 0xa0])
      for (const offset of [0n, -5n, 2n ** 40n, -(2n ** 63n), 2n ** 63n - 1n]) {
        const clock = b.interface(
          USER_LINK,
          0,
          b.option(9, Buffer.of(resolution)),
          b.option(14, b.u64(offset)),
        );
        const frames = [0n, 1n, 2n ** 63n + 1n, 2n ** 64n - 1n].map((ticks) => b.enhanced(0, ticks, 'a'));
        expect((await copied([b.section(), clock, ...frames])).records).toHaveLength(4);
      }
  });

  it.for([
    ['microseconds', [b.header(), b.record(1, 0, 'old')], 2_000_001_000n],
    ['nanoseconds', [b.header({ magic: 0xa1b23c4d }), b.record(1, 0, 'old')], 2_000_001_999n],
    ['modified pcap', [b.header({ magic: 0xa1b2cd34 }), b.record(1, 0, 'old', 3, 8)], 2_000_001_000n],
    ['pcapng', [b.section(), b.interface(), b.enhanced(0, 1_000_000n, 'old')], 2_000_001_999n],
  ] as const)('appending follows a file in %s', async ([, parts, time]) => {
    const path = newPath();
    writeFileSync(path, Buffer.concat(parts));
    await save([], path, { append: true });
    await save([{ data: text('new'), timeNs: 2_000_001_999n, linkType: USER_LINK }], path, { append: true });
    expect(await rowsOf(readFileSync(path))).toEqual([
      [1_000_000_000n, 3, 'old', USER_LINK],
      [time, 3, 'new', USER_LINK],
    ]);
  });
});

describe('appending', () => {
  const b = builder(true);
  const pcap = Buffer.concat([b.header(), b.record(1, 0, 'old')]);

  it('creates a missing file, and then keeps to its link type and snap length', async () => {
    const first = { append: true, format: 'pcap', linkType: USER_LINK, maxCapturedBytes: 2 } as const;
    const path = await save([], newPath(), first);
    await save([{ data: text('long'), timeNs: 0n }], path, { append: true });
    expect(await rowsOf(readFileSync(path))).toEqual([[0n, 4, 'lo', USER_LINK]]);
  });

  it.for<[Buffer, CaptureWriterOptions, string]>([
    [pcap.subarray(0, -1), {}, 'cut off'],
    [text('some notes'), {}, 'Not a pcap'],
    [gzipSync(pcap), {}, 'gzip'],
    [pcap, { linkType: 1 }, 'linkType'],
    [pcap, { format: 'pcapng' }, 'to a pcap file'],
  ])('refuses a file that does not fit, and leaves it alone (%#)', async ([bytes, options, message]) => {
    const path = newPath();
    writeFileSync(path, bytes);
    await expect(CaptureWriter.open(path, { ...options, append: true })).rejects.toThrow(message);
    expect(readFileSync(path)).toEqual(bytes);
  });

  it('needs a path', async () => {
    await expect(CaptureWriter.open({ write() {} }, { append: true })).rejects.toThrow('needs a path');
  });
});

it.for([
  { direction: 'up' },
  { comments: 'one' },
  { comments: ['x'.repeat(65_536)] },
  { interfaceName: 1 },
  { name: 'eth0' },
])('bad captureInfo is refused, and the file stays sound (%#)', async (info) => {
  const path = newPath();
  await expect(save([{ data: text('a'), captureInfo: info as never }], path)).rejects.toMatchObject({
    code: expect.stringMatching(/^ERR_(INVALID_ARG|OUT_OF)/),
  });
  expect(await rowsOf(readFileSync(path))).toEqual([]);
});

const shared = publicCaptures();
it.skipIf(!existsSync(shared))('every public pcapng file can be copied', async () => {
  const names = readdirSync(shared).filter((name) => name.endsWith('.pcapng'));
  expect(names).toContain('pcpp-pcapng-example.pcapng');
  for (const name of names) await copied(shared + name);
});
