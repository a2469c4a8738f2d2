import { gzipSync } from 'node:zlib';
import { DataPacket, EthernetPacket } from 'polysock/packets';
import { describe, expect, it } from 'vitest';
import { builder, readAll, rowsOf, USER_LINK } from './support.ts';

describe.each([
  ['little', builder(true)],
  ['big', builder(false)],
])('%s-endian', (_, b) => {
  describe('pcap', () => {
    it.each([
      ['microseconds', 0xa1b2c3d4, 0, 4_294_967_295_000_007_000n],
      ['nanoseconds', 0xa1b23c4d, 0, 4_294_967_295_000_000_007n],
      ['the modified format', 0xa1b2cd34, 8, 4_294_967_295_000_007_000n],
    ])('has %s', async (_, magic, extra, time) => {
      const records = [b.record(2 ** 32 - 1, 7, 'cut', 99, extra), b.record(0, 0, '', 0, extra)];
      expect(await rowsOf(b.header({ magic }), ...records)).toEqual([
        [time, 99, 'cut', USER_LINK],
        [0n, 0, '', USER_LINK],
      ]);
    });

    it('has FCS bits beside the link type', async () => {
      expect(await rowsOf(b.header({ linkType: 0x24000001 }), b.record(0, 0, 'a'))).toEqual([
        [0n, 1, 'a', 1],
      ]);
    });

    it('has swapped lengths in old versions', async () => {
      const record = [...[0, 0, 9, 1].map(b.u32), Buffer.from('a')];
      expect(await rowsOf(b.header({ minor: 2 }), ...record)).toEqual([[0n, 9, 'a', USER_LINK]]);
    });
  });

  describe('pcapng', () => {
    it.each([
      [0, 3n, 3_000_000_000n],
      [3, 2n ** 40n + 1n, (2n ** 40n + 1n) * 1_000_000n],
      [9, 2n ** 64n - 1n, 2n ** 64n - 1n],
      [12, 2n ** 63n, 2n ** 63n / 1000n],
      [127, 5n, 0n],
      [0x81, 3n, 1_500_000_000n],
      [0x80 | 32, 7n * 2n ** 31n, 3_500_000_000n],
    ])('has the resolution %i, with an offset', async (resolution, ticks, time) => {
      const options = [
        b.option(2, Buffer.from('lo')),
        b.option(9, Buffer.of(resolution)),
        b.option(14, b.u64(-2)),
      ];
      const rows = await rowsOf(b.section(), b.interface(1, 0, ...options), b.enhanced(0, ticks, 'a'));
      expect(rows).toEqual([[time - 2_000_000_000n, 1, 'a', 1]]);
    });

    it('has three kinds of packet block, among others', async () => {
      const rows = await rowsOf(
        ...[
          b.section(),
          b.interface(1, 5),
          b.block(0xbad, Buffer.from('custom')),
          b.interface(113),
          b.block(99),
        ],
        b.enhanced(1, 1n, 'cut', 70, b.option(1, Buffer.from('comment'))),
        ...[b.obsolete(1, 2n, 'old'), b.simple('ab'), b.simple('snaps', 70)],
      );
      expect(rows).toEqual([
        [1000n, 70, 'cut', 113],
        [2000n, 3, 'old', 113],
        [undefined, 2, 'ab', 1],
        [undefined, 70, 'snaps', 1],
      ]);
    });

    it('has sections with their own order and interfaces', async () => {
      const sections = [b, builder(false), builder(true)].flatMap((own, index) => [
        own.section(),
        own.interface(index),
        own.enhanced(0, 1n, 'a'),
      ]);
      expect(await rowsOf(...sections)).toEqual([0, 1, 2].map((linkType) => [1000n, 1, 'a', linkType]));
    });
  });

  it('captures may be empty', async () => {
    expect([await rowsOf(b.header()), await rowsOf(b.section())]).toEqual([[], []]);
  });
});

const b = builder(true);

it('reads gzip of several members, and ignores zeros after it', async () => {
  const members = [b.header(), b.record(0, 0, 'a'), b.record(0, 0, 'b')].map((part) => gzipSync(part));
  const rows = await rowsOf(...members, Buffer.alloc(20_000));
  expect(rows.map((row) => row[2])).toEqual(['a', 'b']);
});

it('gives plain records, with the packet for the link type', async () => {
  const file = [b.section(), b.interface(1), b.interface(), b.enhanced(0, 0n, 'a'), b.enhanced(1, 0n, 'b')];
  const { records } = await readAll(file);
  expect(records.map(({ packet }) => packet.packetType)).toEqual([EthernetPacket, DataPacket]);
  expect(records.map(({ packet }) => [...packet.data])).toEqual([[97], [98]]);
  expect(Object.keys({ ...records[0] })).toEqual(['timeNs', 'wireSize', 'data', 'linkType', 'packet']);
});
