import {
  DataPacket,
  LLCPacket,
  MPESection,
  mpegCrc32,
  PATSection,
  PMTSection,
  SNAPPacket,
} from 'polysock/packets';
import { describe, expect, test } from 'vitest';
import { hex } from '../../support/bytes.ts';
import { names } from '../support.ts';
import { carrying, finalized, pat, pmt } from './support.ts';

describe('sections', () => {
  test('use CRC-32/MPEG-2', () => {
    expect(mpegCrc32(Buffer.from('123456789'))).toBe(0x0376e6e7);
  });

  test('a PAT has the bytes of the standard', () => {
    expect(hex(pat().data)).toBe('00b00d0001c100000001f0002ab104b2');
  });

  test('a PAT is limited to 1024 bytes', () => {
    const table = PATSection.create().assign({ programs: Array.from({ length: 253 }, () => ({ pid: 1 })) });
    expect(finalized(table).size).toBe(1024);
    table.programs.push({ pid: 1 });
    expect(() => table.finalizeAll()).toThrow(/at most 1024/);
  });

  test('a parsed PMT can grow in each of its lists', () => {
    const table = PMTSection.parse(pmt().data);
    table.descriptors.push({ tag: 1, data: Uint8Array.of(1) });
    table.streams.at(0)?.descriptors.push({ tag: 2, data: Uint8Array.of(1, 2) });
    table.streams.push({ streamType: 6, pid: 0x102 });
    expect(table.validateChecksum()).toBe(false);
    const parsed = PMTSection.parse(finalized(table).data);
    expect([parsed.validateChecksum(), parsed.sectionLength]).toEqual([true, parsed.size - 3]);
    expect([...parsed.descriptors].map(({ tag }) => tag)).toEqual([5, 1]);
    expect([...parsed.streams].map(({ pid, infoLength }) => [pid, infoLength])).toEqual([
      [0x100, 4],
      [0x101, 6],
      [0x102, 0],
    ]);
  });

  test.each([4, 6] as const)('MPE carries IPv%i', (version) => {
    const mpe = MPESection.create();
    mpe.destination = '01:02:03:04:05:06';
    const parsed = MPESection.parse(Buffer.concat([carrying(mpe, 10, version).data, Buffer.alloc(3, 0xff)]));
    expect(hex(parsed.data.subarray(3, 12))).toBe('0605c1000004030201');
    expect(String(parsed.destination)).toBe('01:02:03:04:05:06');
    expect(names(parsed)).toEqual(['MPESection', `IPv${version}Packet`, 'UDPPacket', 'DataPacket']);
    expect([parsed.validateChecksum(), parsed.checksum]).toEqual([true, mpegCrc32(mpe.data.subarray(0, -4))]);
    parsed.last().data[0] = 1;
    expect(parsed.validateChecksum()).toBe(false);
  });

  test('MPE carries LLC/SNAP, and leaves a scrambled payload opaque', () => {
    const mpe = MPESection.create();
    carrying(SNAPPacket.createAfter(LLCPacket.createAfter(mpe)));
    expect(names(MPESection.parse(finalized(mpe).data)).slice(1, 4)).toEqual([
      'LLCPacket',
      'SNAPPacket',
      'IPv4Packet',
    ]);
    mpe.payloadScramblingControl = 1;
    expect(names(MPESection.parse(mpe.data))).toEqual(['MPESection', 'DataPacket']);
  });

  test('MPE without the section syntax has no checksum', () => {
    const mpe = carrying(MPESection.create().assign({ sectionSyntax: false }));
    expect([mpe.privateIndicator, mpe.checksum, mpe.validateChecksum()]).toEqual([true, 0, true]);
  });

  test('MPE is limited to 4096 bytes', () => {
    expect(finalized(MPESection.createBefore(DataPacket.create(4080))).sectionLength).toBe(4093);
    expect(() => MPESection.createBefore(DataPacket.create(4081)).finalizeAll()).toThrow(RangeError);
  });
});
