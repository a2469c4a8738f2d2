import { inspect } from 'node:util';
import {
  DataPacket,
  defineAnnotation,
  definePacket,
  enumeration,
  etherTypes,
  InvalidPacketChainError,
  ipTypes,
  Packet,
  type PacketType,
  Registry,
  string,
  TruncatedPacketError,
  uint8,
  uint16,
  variant,
} from 'polysock/packets';
import { describe, expect, test } from 'vitest';
import { hex, unhex } from '../../support/bytes.ts';
import { names } from '../support.ts';
import { Empty, Frame, Items, kinds, Summed, Word } from './types.ts';

/** Frame, Summed, Word and one byte of data, then two of padding. */
const SAMPLE = '020503123456aaffff';
const sample = () => Frame.parse(unhex(SAMPLE));

describe('handles and bytes', () => {
  test('all layers share one buffer', () => {
    const frame = sample();
    frame.findOrThrow(Word).value = 0x0102;
    expect(hex(frame.data)).toBe('020503010256aaffff');
    frame.data[3] = 9;
    expect(frame.find(Word)?.value).toBe(0x0902);
  });

  test('a layer is header, payload and trailer', () => {
    const summed = sample().findOrThrow(Summed);
    expect([hex(summed.data), hex(summed.payload), summed.size]).toEqual(['03123456aa', '123456', 5]);
    summed.payload[0] = 0;
    expect(summed.find(Word)?.value).toBe(0x34);
  });

  test('is, as and identical handles', () => {
    const frame = sample();
    expect(frame).toBeInstanceOf(Packet);
    expect([frame.is(Frame), frame.is(Word)]).toEqual([true, false]);
    expect(frame.as(Frame)).toBe(frame);
    expect(() => frame.as(Word)).toThrow(InvalidPacketChainError);
    expect(frame.next()?.prev()).toBe(frame);
    expect(frame.next()).toBe(frame.find(Summed));
  });

  test('resizing adjusts the enclosing layers, and no length field', () => {
    const frame = sample();
    frame.last().insert(1, unhex('7788'));
    expect(hex(frame.data)).toBe('0205031234567788aaffff');
    expect(frame.payload.length).toBe(7);
    expect(() => frame.erase(3, 1)).toThrow(InvalidPacketChainError);
    expect(() => frame.insert(3, 1)).toThrow(InvalidPacketChainError);
    expect(() => frame.erase(0, 99)).toThrow(RangeError);
    expect(() => frame.resize(2 ** 30 + 1)).toThrow(RangeError);
  });

  test('bytes behind an inner layer are a trailer', () => {
    const frame = Frame.create();
    const word = Word.createAfter(frame);
    frame.resize(6);
    word.resize(3);
    frame.finalizeAll();
    expect(hex(frame.data)).toBe('0303beef000000');
  });

  test('an empty inner layer stays between header and trailer', () => {
    const summed = Summed.create();
    const empty = Empty.createAfter(summed);
    summed.insert(2, unhex('bb'));
    empty.insert(0, unhex('aa'));
    expect([hex(summed.data), hex(summed.payload)]).toEqual(['00aa00bb', 'aa']);
  });

  test('a layer that grows out of truncation has its trailer', () => {
    const summed = Summed.parse(unhex(''));
    summed.resize(4);
    expect(summed.payload.length).toBe(2);
  });

  test('handles and field views survive reallocation', () => {
    const frame = Frame.create();
    const { items } = Items.createAfter(frame);
    items.push(7);
    DataPacket.createAfter(frame.last(), 100_000);
    items.push(8);
    expect([...items]).toEqual([7, 8]);
    expect(frame.size).toBe(100_005);
  });

  test('a DataPacket survives resizing through the layer around it', () => {
    const frame = Frame.parse(unhex('0902 aabb ffff'));
    const data = frame.nextOrThrow();
    frame.insert(2, unhex('01'));
    frame.insert(5, unhex('02'));
    frame.erase(3, 1);
    expect(hex(data.data)).toBe('01bb02');
    frame.erase(4, 2);
    expect([hex(data.data), hex(frame.data)]).toEqual(['01bb', '090201bbff']);
    frame.resize(2);
    frame.resize(3);
    expect(frame.next()).toBe(data);
    expect(hex(data.data)).toBe('00');
    frame.resize(1);
    expect(frame.next()).toBeUndefined();
  });
});

describe('the chain', () => {
  test('parse copies, view borrows, and layers are identified late', () => {
    const bytes = unhex('0902aabb');
    const [copy, view] = [Frame.parse(bytes), Frame.view(bytes)];
    view.kind = 3;
    expect([bytes[0], copy.kind]).toEqual([3, 9]);
    expect(names(view)).toEqual(['Frame', 'Word']);
    view.last().erase(0, 1);
    expect(hex(bytes)).toBe('0302aabb');
    expect(Frame.parse(unhex('')).size).toBe(0);
  });

  test('navigation', () => {
    const frame = sample();
    const word = frame.findOrThrow(Word);
    expect(names(frame)).toEqual(['Frame', 'Summed', 'Word', 'DataPacket']);
    for (const found of [word.first(), word.rfind(Frame), frame.find(Frame), frame.rfindOrThrow(Frame)])
      expect(found).toBe(frame);
    for (const absent of [word.find(Frame), frame.rfind(Word), frame.prev(), frame.last().next()])
      expect(absent).toBeUndefined();
    for (const call of [
      () => word.findOrThrow(Frame),
      () => frame.rfindOrThrow(Word),
      () => frame.prevOrThrow(),
      () => frame.last().nextOrThrow(),
    ])
      expect(call).toThrow(InvalidPacketChainError);
  });

  test('unknown and empty payloads', () => {
    expect(names(Frame.parse(unhex('0901aa')))).toEqual(['Frame', 'DataPacket']);
    expect(names(Frame.parse(unhex('0300aa')))).toEqual(['Frame']);
  });

  test('what lies deeper than 64 layers is data', () => {
    const Loop: PacketType = definePacket('Loop', {}, { nextType: () => Loop });
    expect(names(Loop.parse(unhex('00')))).toEqual([...Array(64).fill('Loop'), 'DataPacket']);
    expect(names(Summed.parse(new Uint8Array(100_000).fill(2)))).toHaveLength(65);
  });

  test('parseNextAs and reparse change no bytes', () => {
    const frame = sample();
    expect(frame.parseNextAs(Word).value).toBe(0x0312);
    frame.reparse();
    expect(frame.next()?.is(Summed)).toBe(true);
    expect(hex(frame.data)).toBe(SAMPLE);
  });

  test('a length field rules again after finalizing', () => {
    const frame = Frame.create(6);
    frame.finalizeAll();
    frame.length = 1;
    frame.reparse();
    expect(frame.next()?.size).toBe(1);
  });

  test('a discarded handle throws, and can still be logged', () => {
    const frame = sample();
    const word = frame.findOrThrow(Word);
    frame.reparse();
    for (const call of [
      () => word.value,
      () => word.assign({ value: 1 }),
      () => word.data,
      () => word.payload,
      () => word.next(),
      () => word.rfind(Frame),
      () => word.resize(9),
      () => word.clone(),
      () => word.dump(),
      () => word.finalizeAll(),
      () => Frame.createBefore(word),
      () => Frame.createAfter(word),
    ])
      expect(call).toThrow(InvalidPacketChainError);
    expect(inspect(word)).toBe('Word (discarded)');
    expect(hex(frame.data)).toBe(SAMPLE);
  });
});

describe('creating and finishing', () => {
  test('create', () => {
    expect(
      [Word.create(), Word.create(3), Word.create(2, { init: false }), Summed.create()].map(({ data }) =>
        hex(data),
      ),
    ).toEqual(['beef', 'beef00', '0000', '0000']);
    expect(() => Word.create(1)).toThrow(TruncatedPacketError);
  });

  test('an explicit size holds when a default selects a variant', () => {
    const Type = definePacket('Type', {
      kind: uint8.default(1),
      body: variant('kind', { 1: uint16.default(5) }),
    });
    expect([hex(Type.create().data), hex(Type.create(4).data)]).toEqual(['010005', '01000500']);
    expect(() => Type.create(2)).toThrow(TruncatedPacketError);
  });

  test('createAfter, createBefore, createInsertBefore and append', () => {
    const frame = sample();
    const word = Word.createAfter(frame, unhex('0102'));
    expect(hex(frame.data)).toBe('02050102ffff');
    Summed.createInsertBefore(word);
    expect([names(frame), hex(frame.data)]).toEqual([['Frame', 'Summed', 'Word'], '020500010200ffff']);
    const items = Items.createBefore(word);
    expect([items.prev(), hex(items.data)]).toEqual([undefined, '000102']);
    expect(() => frame.size).toThrow(InvalidPacketChainError);
    items.append(items).items.push(9);
    expect([names(items), hex(items.data)]).toEqual([['Items', 'Items', 'Word'], '0001090102']);
  });

  test('finalizing runs outwards, and no further than asked', () => {
    const after = (finalize: (frame: Packet, summed: Packet) => void): string => {
      const frame = Frame.create();
      const summed = Summed.createAfter(frame);
      Word.createAfter(Frame.createAfter(summed), unhex('0101'));
      finalize(frame, summed);
      return hex(frame.data);
    };
    expect(after((frame) => frame.finalizeAll())).toBe('0206010302010107');
    expect(after((_, summed) => summed.finalizeAll())).toBe('0000010302010107');
    expect(after((frame) => frame.finalizeThis())).toBe('0206000000010100');
    expect(after((frame) => frame.finalizeTo(Summed))).toBe('0206010000010102');
    expect(after((frame, summed) => frame.finalizeTo(summed))).toBe('0206010000010102');
    expect(() => after((frame, summed) => summed.finalizeTo(frame))).toThrow(InvalidPacketChainError);
  });

  test('a clone shares nothing', () => {
    const tags = defineAnnotation<string[]>('tags', []);
    const summed = sample().findOrThrow(Summed);
    summed.parseNextAs(Items);
    summed.setAnnotation(tags, ['a']);
    const copy = summed.clone();
    copy.kind = 0;
    copy.getAnnotation(tags).push('b');
    expect([copy.prev(), copy.next()?.typeName, copy.getAnnotation(tags)]).toEqual([
      undefined,
      'Items',
      ['a', 'b'],
    ]);
    expect([summed.kind, summed.getAnnotation(tags)]).toEqual([3, ['a']]);
  });

  test('dump', () => {
    const word = sample().findOrThrow(Word);
    word.setAnnotation(defineAnnotation('port', 0), 2);
    expect(word.dump()).toBe('Annotations\n  port: 2\nWord\n  value: 4660\nDataPacket\n  size: 1\n');
    expect(Frame.parse(unhex('01')).dump()).toContain('kind: 1\n  length: (truncated)');
  });

  test('dump escapes control characters', () => {
    const text = definePacket('Text', { text: string('rest') }).parse(Buffer.from('\x1b[2J\n\x9b\u202e'));
    text.setAnnotation(defineAnnotation('note', ''), '\r\x07');
    expect(text.dump()).toBe(
      'Annotations\n  note: \\r\\u0007\nText\n  text: "\\u001b[2J\\n\\u009b\\u202e"\n',
    );
  });

  test('annotations belong to the chain', () => {
    const port = defineAnnotation('port', -1);
    const frame = sample();
    expect(frame.getAnnotation(port)).toBe(-1);
    frame.last().setAnnotation(port, 4);
    expect([frame.getAnnotation(port), hex(frame.data)]).toEqual([4, SAMPLE]);
    frame.clearAnnotations();
    expect(frame.last().getAnnotation(port)).toBe(-1);
  });
});

describe('registries', () => {
  test('keys give types, and types give keys', () => {
    const frame = Frame.create().assign({ kind: 77 });
    Empty.createAfter(frame);
    frame.finalizeAll();
    expect(frame.kind).toBe(77);
    using _ = kinds.register(9, Empty);
    frame.finalizeAll();
    expect(frame.kind).toBe(9);
    expect(Frame.parse(unhex('0901aa')).next()?.is(Empty)).toBe(true);
    for (const registry of [etherTypes, ipTypes]) expect(registry).toBeInstanceOf(Registry);
  });

  test('the key before a DataPacket stays, even if that is registered', () => {
    using _ = kinds.register(9, DataPacket);
    const frame = Frame.parse(unhex('4d01aa'));
    frame.finalizeAll();
    expect(frame.kind).toBe(0x4d);
  });

  test('the key may be an enumeration', () => {
    const Named = definePacket(
      'Named',
      { kind: enumeration(uint8, { word: 3 }) },
      { nextKey: { registry: kinds, field: 'kind' } },
    );
    const named = Named.create();
    Word.createAfter(named);
    named.finalizeAll();
    expect(named.kind).toBe('word');
    expect(names(Named.parse(named.data))).toEqual(['Named', 'Word']);
  });

  test('priorities, enumerating and disposing', () => {
    const registry: Registry = new Registry('test');
    registry.register(1, Word);
    registry.register(2, Word);
    expect(() => registry.register(1, Items)).toThrow(/already/);
    const higher = registry.register(1, Items, { priority: 1 });
    expect([registry.lookup(1), registry.keyOf(Word)]).toEqual([Items, 2]);
    expect([...registry].map(({ key, priority }) => [key, priority])).toEqual([
      [1, 1],
      [1, 0],
      [2, 0],
    ]);
    higher[Symbol.dispose]();
    higher[Symbol.dispose]();
    expect(registry.lookup(1)).toBe(Word);
  });
});

test.for([0, 2])('resizeTrailer leaves a payload of %i bytes alone', (size) => {
  const outer = definePacket('Outer', {}).create();
  const packet = definePacket('Trailed', {}, { trailerSize: 1 }).createAfter(outer);
  packet.data[0] = 9;
  if (size > 0) DataPacket.createAfter(packet, size);
  packet.resizeTrailer(3);
  expect([packet.payload.length, ...outer.data.subarray(size)]).toEqual([size, 9, 0, 0]);
  packet.resizeTrailer(0);
  expect([packet.payload.length, outer.size]).toEqual([size, size]);
});
