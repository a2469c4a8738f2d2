import {
  MPESection,
  type Packet,
  PacketError,
  packetize,
  SectionReassembler,
  SNDUPacket,
  TransportPacket,
} from 'polysock/packets';
import { describe, expect, test } from 'vitest';
import { carrying, pmt, samples, seeded } from './support.ts';

function mutate(original: Uint8Array, random: (limit: number) => number): Uint8Array {
  const bytes = Uint8Array.from(original);
  for (let count = random(6); count > 0; count--) bytes[random(random(2) ? 16 : bytes.length)] = random(256);
  return random(3) === 0 ? bytes.subarray(0, random(bytes.length)) : bytes;
}

/** Reads every field and computed property, and gives the errors that are not our own. */
function foreignErrors(packet: Packet): unknown[] {
  const errors: unknown[] = [];
  for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(packet))) {
    try {
      const value = Reflect.get(packet, name);
      if (name === 'validateChecksum') value.call(packet);
      else if (value?.[Symbol.iterator]) Array.from(value);
    } catch (error) {
      if (!(error instanceof PacketError)) errors.push(error);
    }
  }
  return errors;
}

describe('damaged input', () => {
  test.each(samples().map((sample, seed) => [sample.typeName, seed, sample] as const))(
    '%s (seed %i) throws only PacketError, and always dumps',
    (name, seed, sample) => {
      const random = seeded(seed);
      for (let round = 0; round < 1500; round++) {
        const packet = sample.packetType.parse(mutate(sample.data, random));
        expect(foreignErrors(packet)).toEqual([]);
        expect(packet.dump()).toContain(name);
      }
    },
  );

  test.each(['section', 'ule'] as const)('the reassembler takes any %s packets', (format) => {
    const random = seeded(7);
    const units =
      format === 'ule' ? [carrying(SNDUPacket.create(), 300)] : [pmt(), carrying(MPESection.create(), 300)];
    const packets = units.flatMap((unit, pid) => packetize(unit, { pid }));
    const reassembler = new SectionReassembler({ format, maxPids: 8 });
    const found = Array.from({ length: 1500 }, () => packets)
      .flat()
      .flatMap(({ data }) => reassembler.push(TransportPacket.parse(mutate(data, random))));
    expect(found.length).toBeGreaterThan(50);
    for (const unit of found) {
      expect(foreignErrors(unit)).toEqual([]);
      expect(unit.dump()).toContain(unit.typeName);
    }
  });
});
