import fc from 'fast-check';
import * as P from 'polysock/packets';
import { describe, expect, it } from 'vitest';
import { layers, names } from '../support.ts';
import { ethernet, finished, ipv4, ipv6, samples } from './samples.ts';

const SEED = 20_240_229;
const types = Object.values<unknown>(P).filter(
  (value): value is P.PacketType => typeof value === 'object' && value !== null && 'createAfter' in value,
);
const frames = samples.map(({ build }) => build());

type Checked = P.Packet & { validateChecksum(): boolean };
const checked = (packet: P.Packet) =>
  layers(packet).filter((layer): layer is Checked => 'validateChecksum' in layer);

function tolerate(action: () => unknown): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof P.PacketError)) throw error;
  }
}

/** Reads every field and computed property, into collections and variants. */
function readAll(value: unknown, depth = 0): void {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array || depth > 6) return;
  if (Symbol.iterator in value) {
    for (const element of value as Iterable<unknown>) readAll(element, depth + 1);
    return;
  }
  for (const name in value) {
    if (name !== 'cursor') tolerate(() => readAll((value as Record<string, unknown>)[name], depth + 1));
  }
}

function exercise(Type: P.PacketType, bytes: Uint8Array): void {
  const packet = Type.parse(bytes);
  expect(packet.dump()).toContain(Type.name);
  expect(packet.last().first()).toBe(packet);
  for (const layer of layers(packet)) readAll(layer);
  for (const layer of checked(packet)) tolerate(() => layer.validateChecksum());
  expect(Buffer.compare(packet.data, bytes)).toBe(0);
}

/** Small values are the lengths, counts and types that lead somewhere. */
const byte = fc.oneof(fc.nat(8), fc.nat(255), fc.constantFrom(0x45, 0x60, 130, 134, 143, 255));
const mutated = (originals: Uint8Array[]) =>
  fc
    .tuple(fc.constantFrom(...originals), fc.array(fc.tuple(fc.nat(), byte), { maxLength: 4 }), fc.nat(250))
    .map(([original, changes, size]) => {
      const bytes = original.slice();
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      return bytes.subarray(0, size);
    });

describe('round trips', () => {
  it.for(samples)('$name parses as it was built, and finalizes to the same bytes', ({ name, build }) => {
    const built = build();
    const parsed = P.EthernetPacket.parse(built.data);
    if (name === 'RTP') parsed.findOrThrow(P.UDPPacket).parseNextAs(P.RTPPacket);
    expect(parsed.dump()).toBe(built.dump());
    expect(checked(parsed).filter((layer) => !layer.validateChecksum())).toEqual([]);
    expect(finished(parsed).data).toEqual(built.data);
  });

  it('any stack of layers keeps its types and its payload', () => {
    const tunnel = fc.constantFrom<(outer: P.Packet) => P.Packet>(ipv4, ipv6, (outer) =>
      P.IPv6DestinationOptionsPacket.createAfter(ipv6(outer)),
    );
    const transport = fc.constantFrom<P.PacketType>(P.UDPPacket, P.TCPPacket, P.ICMPPacket, P.ICMPv6Packet);
    const stacks = [
      fc.nat(2),
      fc.array(tunnel, { minLength: 1, maxLength: 3 }),
      transport,
      fc.uint8Array({ minLength: 1, maxLength: 99 }),
      fc.nat(9),
    ] as const;
    const property = fc.property(...stacks, (tags, tunnels, Transport, payload, padding) => {
      let top: P.Packet = ethernet();
      for (let tag = 0; tag < tags; tag++) top = P.VLANPacket.createAfter(top);
      for (const add of tunnels) top = add(top);
      const built = finished(P.DataPacket.createAfter(Transport.createAfter(top), payload));
      const parsed = P.EthernetPacket.parse(Buffer.concat([built.data, Buffer.alloc(padding, 0xff)]));
      expect(names(parsed)).toEqual(names(built));
      expect(parsed.last().data).toEqual(payload);
      expect(checked(parsed).every((layer) => layer.validateChecksum())).toBe(true);
    });
    fc.assert(property, { seed: SEED, numRuns: 200 });
  });

  it('RTP keeps its parts apart', () => {
    const parts = [
      fc.array(fc.nat(), { maxLength: 15 }),
      fc.option(fc.nat(4)),
      fc.uint8Array(),
      fc.nat(255),
      fc.nat(255),
    ] as const;
    const property = fc.property(...parts, (csrcs, words, payload, earlierPadding, padding) => {
      const built = P.RTPPacket.create();
      built.paddingSize = earlierPadding;
      built.assign({ csrcs });
      if (words !== null) built.assign({ extension: { data: new Uint8Array(words * 4) } });
      P.DataPacket.createAfter(built, payload);
      built.paddingSize = padding;
      const parsed = P.RTPPacket.parse(finished(built).data);
      expect([
        [...parsed.csrcs],
        parsed.extension?.dataWords ?? null,
        parsed.payload,
        parsed.paddingSize,
      ]).toEqual([csrcs, words, payload, padding]);
    });
    fc.assert(property, { seed: SEED, numRuns: 200 });
  });
});

describe('bad bytes give only our own errors', () => {
  it('finds the exported types', () => {
    expect(types.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['EthernetPacket', 'RTPPacket', 'GREPacket']),
    );
  });

  it.for(types)('in $name', (Type) => {
    const originals = frames
      .flatMap(layers)
      .filter((layer) => layer.packetType === Type)
      .map(({ data }) => data);
    const arbitrary = fc
      .array(byte, { maxLength: 200, size: 'max' })
      .map((values) => Uint8Array.from(values));
    const input = fc.oneof(arbitrary, mutated([Type.create().data, ...originals]));
    fc.assert(
      fc.property(input, (bytes) => exercise(Type, bytes)),
      { seed: SEED, numRuns: Number(process.env.POLYSOCK_FUZZ_RUNS ?? 150) },
    );
  });

  it('in errors that quote errors without end', () => {
    const level = Buffer.from(`45${'00'.repeat(8)}01${'00'.repeat(10)}0b${'00'.repeat(7)}`, 'hex');
    const packet = P.IPv4Packet.parse(Buffer.concat(Array(2000).fill(level)));
    expect(packet.last().typeName).toBe('DataPacket');
    expect(packet.dump()).toContain('ICMPPacket');
  });
});
