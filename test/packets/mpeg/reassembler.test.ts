import {
  MPESection,
  packetize,
  SectionReassembler,
  type SectionReassemblerOptions,
  SNDUPacket,
  TransportPacket,
} from 'polysock/packets';
import { describe, expect, test } from 'vitest';
import { hex } from '../../support/bytes.ts';
import { carrying, pat, seeded } from './support.ts';

function reassemble(packets: TransportPacket[], options?: SectionReassemblerOptions): string[] {
  const reassembler = new SectionReassembler(options);
  return packets.flatMap((ts) => reassembler.push(ts)).map(({ data }) => hex(data));
}

const section = carrying(MPESection.create(), 400);
const thirds = (pid: number) =>
  packetize(section, { pid }) as [TransportPacket, TransportPacket, TransportPacket];

describe('SectionReassembler', () => {
  test.each(['section', 'ule'] as const)('gives back what was packetized as %s', (format) => {
    const random = seeded(1);
    for (let round = 0; round < 100; round++) {
      const unit = carrying(format === 'ule' ? SNDUPacket.create() : MPESection.create(), random(4000));
      const packets = packetize(unit, { pid: 99, continuityCounter: random(16) });
      expect(reassemble(packets, { format })).toEqual([hex(unit.data)]);
    }
  });

  test('follows packed sections, wherever the packet boundary cuts them', () => {
    const table = pat().data;
    for (let head = 1; head < table.length; head++) {
      const first = TransportPacket.create().assign({ payloadUnitStart: true });
      first.payload.set(table.subarray(0, head), 184 - head);
      first.pointerField = 183 - head;
      const second = TransportPacket.create().assign({ payloadUnitStart: true, continuityCounter: 1 });
      second.payload.set([table.length - head, ...table.subarray(head), ...table, ...table]);
      expect(reassemble([first, second])).toEqual(Array(3).fill(hex(table)));
    }
  });

  test('ignores a duplicate, and drops a section with a lost or damaged packet', () => {
    const [a, b, c] = thirds(50);
    expect(reassemble([a, b, b, c])).toEqual([hex(section.data)]);
    expect(reassemble([a, c, c.clone().assign({ continuityCounter: 3 })])).toEqual([]);
    expect(reassemble([a, b.clone().assign({ transportError: true }), c, a, b, c])).toEqual([
      hex(section.data),
    ]);
  });

  test('keeps PIDs apart, and follows no more than maxPids', () => {
    const [[a, b, c], [x, y, z]] = [thirds(50), thirds(51)];
    expect(reassemble([a, x, b, y, c, z])).toHaveLength(2);
    expect(reassemble([a, x, y, z, b, c], { maxPids: 1 })).toHaveLength(1);
    expect(() => new SectionReassembler({ maxPids: 0 })).toThrow(RangeError);
  });
});
