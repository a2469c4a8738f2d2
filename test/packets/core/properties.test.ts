import fc from 'fast-check';
import {
  bits,
  bytes,
  composite,
  DataPacket,
  definePacket,
  InvalidPacketChainError,
  list,
  type Packet,
  type Parser,
  signedBits,
  sized,
  string,
  uint8,
  uint16,
  variant,
  vector,
} from 'polysock/packets';
import { expect, test } from 'vitest';
import { hex } from '../../support/bytes.ts';
import { Empty, Frame, SEEDED, Summed, Word } from './types.ts';

test('bit fields agree with arithmetic on one bigint', () => {
  const field = fc.record({
    width: fc.integer({ min: 1, max: 32 }),
    signed: fc.boolean(),
    value: fc.bigInt(0n, 2n ** 32n - 1n),
  });
  fc.assert(
    fc.property(
      fc.array(field, { minLength: 1, maxLength: 6 }),
      fc.uint8Array({ minLength: 25, maxLength: 25 }),
      (fields, wire) => {
        const used = fields.reduce((sum, { width }) => sum + width, 0);
        const layout: Record<`f${number}`, Parser<number>> = {};
        for (const [index, { width, signed }] of fields.entries())
          layout[`f${index}`] = (signed ? signedBits : bits)(width);
        layout.f9 = bits(8 - (used % 8));
        const packet = definePacket('Bits', layout).parse(wire);
        let [whole, shift] = [BigInt(`0x${hex(wire)}`), 200n];
        for (const [index, { width, signed, value }] of fields.entries()) {
          const cut = (from: bigint): number => Number(BigInt[signed ? 'asIntN' : 'asUintN'](width, from));
          shift -= BigInt(width);
          expect(packet[`f${index}`]).toBe(cut(whole >> shift));
          packet[`f${index}`] = cut(value);
          whole ^= BigInt.asUintN(width, (whole >> shift) ^ value) << shift;
          expect(BigInt(`0x${hex(packet.data)}`)).toBe(whole);
        }
      },
    ),
    SEEDED,
  );
});

const edits = <Kind extends string>(...kinds: Kind[]) =>
  fc.array(
    fc.record({
      kind: fc.constantFrom(...kinds),
      a: fc.nat(999),
      b: fc.nat(999),
      content: fc.uint8Array({ maxLength: 4 }),
    }),
    { maxLength: 30, size: 'max' },
  );

test('edits of a chain agree with a list of headers and trailers', () => {
  const types = [
    { type: Frame, head: [0, 0], tail: [] },
    { type: Summed, head: [0], tail: [0] },
    { type: Word, head: [0xbe, 0xef], tail: [] },
    { type: Empty, head: [], tail: [] },
  ];
  type Model = { handle: Packet; head: number[]; tail: number[] };
  const flat = ([first, ...rest]: Model[]): number[] =>
    first ? [...first.head, ...flat(rest), ...first.tail] : [];
  fc.assert(
    fc.property(edits('after', 'before', 'between', 'insert', 'erase', 'pad', 'unpad'), (steps) => {
      const data: Model = { handle: DataPacket.create(), head: [], tail: [] };
      const chain = [data];
      for (const { kind, a, b, content } of steps) {
        const index = a % chain.length;
        const { handle, tail } = chain[index] as Model;
        const { type, ...made } = types[b % types.length] as (typeof types)[number];
        const model = (created: Packet): Model => ({ handle: created, ...structuredClone(made) });
        // The data is resized through itself or through the layer around it.
        const through = (a % 2 === 0 && chain.at(-2)) || data;
        const offset = b % (data.head.length + 1);
        const start = offset + (through === data ? 0 : through.head.length);
        if (kind === 'before') chain.splice(0, index, model(type.createBefore(handle)));
        else if (kind === 'between') chain.splice(index, 0, model(type.createInsertBefore(handle)));
        else if (kind === 'insert') {
          through.handle.insert(start, content);
          data.head.splice(offset, 0, ...content);
        } else if (kind === 'erase')
          through.handle.erase(start, data.head.splice(offset, content.length).length);
        else if (handle === data.handle) continue;
        else if (kind === 'after') {
          const [added, old] = [model(type.createAfter(handle)), data.handle];
          expect(() => old.size).toThrow(InvalidPacketChainError);
          Object.assign(data, { handle: DataPacket.createAfter(added.handle, content), head: [...content] });
          chain.splice(index + 1, chain.length, added, data);
        } else if (kind === 'unpad') handle.resize(handle.size - tail.splice(-1).length);
        else if (tail.length > 0 || (index < chain.length - 2 && handle.payload.length > 0)) {
          handle.insert(handle.size, content);
          tail.push(...content);
        }
        for (const [at, layer] of chain.entries()) {
          expect([...layer.handle.data]).toEqual(flat(chain.slice(at)));
          expect(layer.handle.next()).toBe(chain[at + 1]?.handle);
          if (layer !== data) expect([...layer.handle.payload]).toEqual(flat(chain.slice(at + 1)));
        }
      }
    }),
    SEEDED,
  );
});

test('edits of nested collections agree with arrays, and survive finalizing and parsing', () => {
  const Row = composite({ cells: vector(uint8, { count: uint8 }) });
  const Table = definePacket('Table', {
    length: uint16,
    rows: list(Row, { bytes: 'length' }),
    end: uint8.default(7),
  });
  fc.assert(
    fc.property(edits('add', 'drop', 'set', 'push', 'clear'), (steps) => {
      const frame = Frame.create();
      const table = Table.createAfter(frame);
      const word = Word.createAfter(table);
      const model: number[][] = [];
      for (const { kind, a, content } of steps) {
        const [index, cells] = [a % (model.length + 1), [...content]];
        if (kind === 'add' || index === model.length) {
          table.rows.insert(index, { cells });
          model.splice(index, 0, cells);
        } else if (kind === 'drop') table.rows.remove(index, model.splice(index, 1).length);
        else if (kind === 'set') {
          table.rows.set(index, { cells });
          model[index] = cells;
        } else if (kind === 'push')
          expect(table.rows.at(index)?.cells.push(...cells)).toBe(model[index]?.push(...cells));
        else {
          table.rows.at(index)?.cells.clear();
          model[index] = [];
        }
      }
      frame.finalizeAll();
      const parsed = Frame.parse(frame.data).parseNextAs(Table);
      expect([...parsed.rows].map(({ cells }) => [...cells])).toEqual(model);
      expect([parsed.end, hex(parsed.payload), word.value]).toEqual([7, 'beef', 0xbeef]);
    }),
    SEEDED,
  );
});

test('any bytes can be dumped, with no control character but line ends', () => {
  const body = variant('type', {
    0: string('rest'),
    1: vector(uint16, { count: uint8 }),
    2: list(bytes({ bytes: uint8 }), 'rest'),
  });
  const Options = definePacket(
    'Options',
    { options: list(composite({ type: uint8, body: sized(body, { bytes: uint8 }) }), { count: uint8 }) },
    { nextType: () => Frame },
  );
  fc.assert(
    fc.property(
      fc.array(fc.oneof(fc.nat(4), fc.nat(4), fc.nat(255)), { maxLength: 60, size: 'max' }),
      (wire) => {
        for (const type of [Options, Frame, Summed])
          expect(type.parse(Uint8Array.from(wire)).dump()).not.toMatch(/[^\P{Cc}\n]/u);
      },
    ),
    SEEDED,
  );
});
