import * as p from 'polysock/packets';
import {
  array,
  bitSet,
  bits,
  bytes,
  composite,
  DataPacket,
  definePacket,
  enumeration,
  flag,
  list,
  overlay,
  Registry,
  sized,
  string,
  TruncatedPacketError,
  uint8,
  uint16,
  uint32,
  uint64,
  variant,
  vector,
} from 'polysock/packets';
import { describe, expect, test } from 'vitest';
import { hex, unhex } from '../../support/bytes.ts';
import { Word } from '../core/types.ts';

const one = <P extends p.AnyParser>(field: P) => definePacket('One', { field });
const name = string({ bytes: uint8 });
const Point = composite({ x: uint8.default(1), y: uint8 });

describe('layouts', () => {
  test('fields are accessors in wire order', () => {
    const packet = definePacket('Type', { urgent: flag(), channel: bits(7), port: uint16 }).create();
    packet.urgent = true;
    packet.port = 258;
    expect(hex(packet.data)).toBe('800102');
    expect(() => packet.assign({ channel: 128 })).toThrow(/^channel: /);
    expect(() => definePacket('Type', { a: bits(3) })).toThrow(/whole bytes/);
    expect(() => definePacket('Type', { size: uint8 })).toThrow(/taken/);
  });

  test('parsers nest, can be your own, and a layout may be empty', () => {
    const tenths = p.valueParser<number>({
      size: 1,
      read: (from, at) => (from[at] ?? 0) / 10,
      write: (to, at, value) => to.set([value * 10], at),
    });
    const packet = one(
      list(composite({ name, values: vector(tenths, { count: uint8 }) }), { bytes: uint8 }),
    ).create();
    packet.field.push({ name: 'a', values: [0.5] });
    packet.field.at(0)?.values.push(1);
    expect(hex(packet.data)).toBe('05016102050a');
    expect(one(composite({})).create().size).toBe(0);
  });

  test.each<[p.AnyParser, unknown, string]>([
    [uint8, 255, 'ff'],
    [p.int8, -128, '80'],
    [uint16, 258, '0102'],
    [p.int16, -2, 'fffe'],
    [p.uint24, 0x810203, '810203'],
    [p.int24, -2, 'fffffe'],
    [uint32, 0xfffffffe, 'fffffffe'],
    [p.int32, -(2 ** 31), '80000000'],
    [uint64, 2n ** 63n, '8000000000000000'],
    [p.int64, -2n, 'fffffffffffffffe'],
    [p.uint16le, 258, '0201'],
    [p.int16le, -2, 'feff'],
    [p.uint24le, 1, '010000'],
    [p.int24le, -2, 'feffff'],
    [p.uint32le, 2 ** 31, '00000080'],
    [p.int32le, -2, 'feffffff'],
    [p.uint64le, 1n, '0100000000000000'],
    [p.int64le, -2n, 'feffffffffffffff'],
    [p.macAddress, '02:00:00:00:00:01', '020000000001'],
    [p.inet4Address, '192.0.2.1', 'c0000201'],
    [p.inet6Address, '::1', `${'00'.repeat(15)}01`],
    [enumeration(uint8, { on: 1 }), 'on', '01'],
    [enumeration(uint8, { on: 1 }), 7, '07'],
    [string(4), 'é', 'c3a90000'],
    [string(1, { encoding: 'latin1' }), 'é', 'e9'],
    [name, 'ab', '026162'],
  ])('value %#', (parser, value, wire) => {
    const Type = one(parser as p.Parser);
    expect(hex(Type.create().assign({ field: value }).data)).toBe(wire);
    const packet = Type.parse(unhex(wire));
    const { field } = packet;
    packet.data.fill(0);
    expect(typeof field === 'object' ? String(field) : field).toBe(value);
  });

  test.each<[p.AnyParser, unknown]>([
    [uint8, 256],
    [uint8, 1.5],
    [p.int8, 128],
    [uint64, -1n],
    [uint64, 1],
    [string(1), 'ab'],
    [string(2), '\0a'],
    [string(2, { encoding: 'latin1' }), '€'],
    [enumeration(uint8, { on: 1 }), 'toString'],
    [bitSet(8), [0, 8]],
    [bytes(2), unhex('01')],
    [array(uint8, 2), [1]],
  ])('refuses value %#, and writes nothing', (parser, field) => {
    const packet = one(parser as p.Parser).create();
    expect(() => packet.assign({ field })).toThrow(/^field: /);
    expect(packet.data).toEqual(new Uint8Array(parser.initialSize));
  });

  test('bit sets', () => {
    const packet = definePacket('Type', { a: bits(3), set: bitSet(12), b: flag() }).parse(unhex('ffff'));
    packet.assign({ set: [0, 11] });
    expect([hex(packet.data), [...packet.set]]).toEqual(['f003', [0, 11]]);
  });
});

describe('collections', () => {
  test('arrays, vectors and lists', () => {
    const packet = definePacket('Type', {
      n: uint8,
      pair: array(uint8, 2),
      words: vector(uint16, { count: 'n' }),
      names: list(name, { bytes: uint8 }),
    }).create();
    packet.pair.set(1, 9);
    packet.names.push('a', 'bc');
    packet.words.push(1, 3);
    packet.words.insert(1, 2);
    packet.words.remove(0);
    packet.names.set(0, '');
    expect(hex(packet.data)).toBe('020009000200030400026263');
    expect([packet.names.at(-1), packet.names.at(2), packet.words.at(-3)]).toEqual([
      'bc',
      undefined,
      undefined,
    ]);
    expect(() => packet.names.set(2, '')).toThrow(RangeError);
  });

  test('a sizing of your own, with padding', () => {
    const field = list(
      uint8,
      { bytes: p.fieldMeasure('words', { unit: 4 }) },
      { endMarker: 0, padding: (length) => -length & 3 },
    );
    const packet = definePacket('Type', { words: uint8, field }).create();
    packet.field.push(1);
    packet.field.push(2);
    expect([hex(packet.data), packet.field.length]).toEqual(['0101020000', 2]);
  });

  test('a count or length that overflows changes nothing', () => {
    for (const sizing of [{ count: uint8 }, { bytes: uint8 }]) {
      const packet = one(vector(uint8, sizing)).create();
      expect(() => packet.field.push(...Array(256).fill(1))).toThrow(RangeError);
      expect(hex(packet.data)).toBe('00');
    }
  });

  test('a growing header keeps the payload and the trailer', () => {
    for (const sizing of [{ count: uint8 }, { bytes: uint8 }]) {
      const Type = definePacket(
        'Type',
        { length: uint8, field: vector(uint8, sizing) },
        { payloadSize: ({ length }) => length },
      );
      const packet = Type.parse(unhex('0100 aa ffff'));
      packet.field.push(1);
      expect(hex(packet.payload)).toBe('aa');
    }
  });

  test('bit fields are refused where nothing can place them', () => {
    for (const define of [
      () => vector(bits(4), 'rest'),
      () => array(flag(), 8),
      () => list(bits(12), 'rest'),
      () => vector(uint8, { count: bits(4) }),
      () => sized(flag(), 'rest'),
      () => variant('kind', { 0: flag() }),
    ])
      expect(define).toThrow(/whole bytes/);
  });

  test("'rest' ends before the trailer and before a layer put behind it", () => {
    const packet = definePacket('Type', { field: vector(uint8, 'rest') }, { trailerSize: 1 }).parse(
      unhex('01ff'),
    );
    expect([...packet.field]).toEqual([1]);
    const word = Word.createAfter(packet);
    packet.field.push(2);
    expect([[...packet.field], word.value, hex(packet.data)]).toEqual([[1, 2], 0xbeef, '0102beefff']);
  });

  test("an overlaid 'rest' is the payload", () => {
    const packet = definePacket('Type', { name, field: overlay(vector(uint8, 'rest')) }).parse(
      unhex('000102'),
    );
    const data = packet.findOrThrow(DataPacket);
    packet.field.push(3);
    packet.field.remove(0);
    expect([[...packet.field], hex(data.data)]).toEqual([[2, 3], '0203']);
  });

  test('walking a list is linear, also behind another list', () => {
    let measured = 0;
    const counting: p.Parser<string> = {
      ...name,
      size(at) {
        measured++;
        return name.size(at);
      },
    };
    const Type = definePacket('Type', {
      before: list(counting, { count: uint8 }),
      length: uint8,
      second: list(counting, { bytes: 'length' }),
    });
    const packet = Type.parse(unhex(`c8${'00'.repeat(200)}c8${'00'.repeat(200)}`));
    expect([...packet.second]).toHaveLength(200);
    expect(measured).toBeLessThan(2000);
  });
});

describe('composites and variants', () => {
  test('offsets and overlays', () => {
    const Type = definePacket('Type', {
      all: overlay(uint16),
      a: bits(3),
      low: overlay(bits(13)),
      b: bits(5),
      c: uint8,
      name,
      d: uint8,
    });
    const packet = Type.parse(unhex('e102 0161 07'));
    expect([packet.all, packet.a, packet.low, packet.b, packet.c, packet.d]).toEqual([
      0xe102, 7, 0x102, 1, 2, 7,
    ]);
    expect(Type.fields.map(({ offset }) => offset)).toEqual([0, 0, 0, 0, 1, 2, undefined]);
    expect([Type.fields[3]?.name, Type.fields[4]?.parser, packet.offsetOf('d')]).toEqual(['b', uint8, 4]);
  });

  test('a flag selects a variant', () => {
    const packet = definePacket('Type', {
      wide: flag(),
      spare: bits(7),
      body: variant('wide', { 0: uint8, 1: Point }),
      end: uint8.default(9),
    }).create();
    packet.body.select(Point).y = 2;
    expect([packet.wide, hex(packet.data), packet.body.as(uint8)]).toEqual([true, '80010209', undefined]);
    packet.assign({ body: { layout: uint8, value: 5 } });
    expect(hex(packet.data)).toBe('000509');
  });

  test('an enumeration selects a variant, which can be copied', () => {
    const Type = definePacket('Type', {
      kind: enumeration(uint8, { point: 2 }),
      body: variant('kind', { 2: Point }),
    });
    const packet = Type.create();
    packet.body = Type.parse(unhex('020304')).body;
    expect([packet.kind, packet.body.as(Point)?.y]).toEqual(['point', 4]);
  });

  test('options resolve through a registry', () => {
    const layouts = new Registry<p.AnyParser>('options');
    const raw = bytes('rest');
    const Option = composite({ type: uint8, body: sized(variant('type', layouts, raw), { bytes: uint8 }) });
    const packet = one(list(Option, 'rest')).parse(unhex('0901aa'));
    layouts.register(1, Point);
    packet.field.push({ body: { layout: Point, value: { y: 2 } as never } });
    expect(hex(packet.data)).toBe('0901aa01020102');
    expect([packet.field.at(0)?.body.as(raw), packet.field.at(1)?.body.as(Point)?.y]).toEqual([
      unhex('aa'),
      2,
    ]);
  });

  test('sizes', () => {
    const Named = composite({ all: overlay(uint32), point: Point, name });
    expect([Point.fixedSize, Named.fixedSize, Named.initialSize]).toEqual([2, undefined, 3]);
    expect(one(Named).parse(unhex('0000026162ff')).field.layoutSize).toBe(5);
  });

  test('fields are initialised before their layout', () => {
    const Pair = composite(
      { points: array(Point, 2), sum: uint8 },
      { init: (pair) => void pair.assign({ sum: (pair.points.at(1)?.x ?? 0) + 1 }) },
    );
    const Type = definePacket(
      'Type',
      { pair: Pair, more: uint8 },
      { init: (packet) => void packet.assign({ more: packet.pair.sum + 1 }) },
    );
    expect(hex(Type.create().data)).toBe('010001000203');
  });

  test('assigning views, and undefined', () => {
    const Type = definePacket('Type', { named: composite({ name }), end: uint8 });
    const [source, target] = [Type.parse(unhex('02616207')), Type.parse(unhex('0009'))];
    target.named = source.named;
    target.assign({ end: undefined });
    expect(hex(target.data)).toBe('02616209');
    expect(hex(Type.create().assign(source).data)).toBe('02616207');
  });

  test('methods reach bytes and neighbouring layers', () => {
    const Probe = composite(
      { a: uint8 },
      {
        methods: {
          get total(): number {
            return (this.cursor.bytes(1)[0] ?? 0) + this.cursor.packet.rfindOrThrow(Word).value;
          },
        },
      },
    );
    const Type = definePacket(
      'Type',
      { probe: Probe },
      {
        methods: {
          twice(): number {
            return this.probe.total * 2;
          },
        },
      },
    );
    expect(Word.parse(unhex('000203')).parseNextAs(Type).twice()).toBe(10);
  });

  test('a type customises its ranges, next type and dump', () => {
    const Type = definePacket(
      'Type',
      { skip: uint8 },
      {
        headerSize: ({ skip }) => skip,
        payloadSize: () => 2,
        nextType: () => Word,
        dump: (_, lines) => [...lines, 'more'],
      },
    );
    const packet = Type.parse(unhex('02ee0001ff'));
    expect(packet.layoutSize).toBe(1);
    expect(packet.dump()).toBe('Type\n  skip: 2\n  more\nWord\n  value: 1\n');
  });
});

describe('truncated input', () => {
  test('only the leaf is checked', () => {
    const packet = one(Point).parse(unhex('05'));
    expect([packet.field.x, packet.next()]).toEqual([5, undefined]);
    expect(() => packet.field.y).toThrow(TruncatedPacketError);
    expect(() => packet.field.assign({ y: 1 })).toThrow(TruncatedPacketError);
  });

  test.each<p.Sizing>([{ count: uint32 }, { bytes: uint32 }])(
    'a huge count or length is not trusted %#',
    (sizing) => {
      const packet = one(list(name, sizing)).parse(unhex('ffffffff 0161 05'));
      expect([packet.field.at(0), packet.next()]).toEqual(['a', undefined]);
      expect(() => [...packet.field]).toThrow(TruncatedPacketError);
      expect(() => packet.field.push('b')).toThrow(TruncatedPacketError);
      expect(packet.dump()).toContain('["a", (truncated)]');
    },
  );

  test('a 64-bit length allocates nothing', () => {
    const before = process.memoryUsage().arrayBuffers;
    for (const field of [
      bytes({ bytes: 'n' }),
      string({ bytes: 'n' }),
      vector(uint64, { count: 'n' }),
      list(bytes('rest'), { count: 'n' }),
    ]) {
      const packet = definePacket('Type', { n: uint64, field, end: uint8 }).parse(
        new Uint8Array(20).fill(255),
      );
      expect(packet.dump()).toContain('(truncated');
      expect(() => packet.end).toThrow(TruncatedPacketError);
    }
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 20);
  });

  test('a parser of your own gets checks and sub-parsers', () => {
    const pointed: p.Parser<number> = {
      fixedSize: 1,
      initialSize: 1,
      size: () => 1,
      get: (at) => at.read(uint16, at.read(uint8)),
      set: (at, value) => at.write(uint16, value, at.read(uint8)),
    };
    const packet = one(pointed).parse(unhex('02000007'));
    packet.field += 1;
    const { cursor } = packet;
    expect([packet.field, cursor.check(4), cursor.at(1).check(4)]).toEqual([8, true, false]);
    expect(() => cursor.validate(5)).toThrow(TruncatedPacketError);
    expect(() => cursor.read(uint16, 3)).toThrow(TruncatedPacketError);
    expect(() => cursor.at(-1)).toThrow(RangeError);
  });
});
