import fc from 'fast-check';
import * as P from 'polysock/packets';
import { describe, expect, it } from 'vitest';
import { layers, names } from '../support.ts';
import { samples } from './samples.ts';

const SEED = 4789;
const numRuns = Number(process.env.POLYSOCK_FUZZ_RUNS ?? 100);

/** Reads everything, and lets through only the error for missing bytes. */
function readAll(packet: P.Packet): void {
  packet.dump();
  for (const layer of layers(packet)) {
    expect(layer.payload.length).toBeLessThanOrEqual(layer.size);
    for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(layer))) {
      try {
        const value = Reflect.get(layer, name);
        if (name === 'validateChecksum') value.call(layer);
      } catch (error) {
        expect(error).toBeInstanceOf(P.TruncatedPacketError);
      }
    }
  }
}

describe.each(samples)('$name', ({ build, linkType }) => {
  const built = build();
  const bytes = built.data;
  const parse = (data: Uint8Array) => (P.linkTypes.lookup(linkType) as P.PacketType).parse(data);

  it('parses into the layers it was built of, and finalizes to the same bytes', () => {
    const parsed = parse(bytes);
    expect(names(parsed)).toEqual(names(built));
    parsed.finalizeAll();
    expect(parsed.data).toEqual(bytes);
  });

  it('can be read when cut anywhere', () => {
    for (let size = 0; size < bytes.length; size++) readAll(parse(bytes.subarray(0, size)));
  });

  it('can be read when damaged, which changes no byte', () => {
    const damage = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 8 });
    const property = fc.property(damage, fc.nat(bytes.length), fc.boolean(), (changes, size, isCut) => {
      const damaged = bytes.slice();
      for (const [offset, byte] of changes) damaged[offset] = byte;
      const input = isCut ? damaged.subarray(0, size) : damaged;
      const packet = parse(input);
      readAll(packet);
      expect(Buffer.compare(packet.data, input)).toBe(0);
    });
    fc.assert(property, { seed: SEED, numRuns });
  });
});
