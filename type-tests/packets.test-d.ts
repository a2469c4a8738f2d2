import type { INet4Address } from 'polysock';
import {
  array,
  bitSet,
  bits,
  bytes,
  type Collection,
  composite,
  defineAnnotation,
  definePacket,
  EthernetPacket,
  enumeration,
  etherTypes,
  flag,
  GREPacket,
  ICMPMessages,
  ICMPPacket,
  inet4Address,
  int16,
  list,
  type Packet,
  type PacketError,
  type PacketOf,
  RTPPacket,
  string,
  uint8,
  uint64,
  type View,
  variant,
  vector,
} from 'polysock/packets';
import { expectAssignable, expectNotAssignable, expectType } from 'tsd';

const Reading = definePacket('Reading', {
  urgent: flag(),
  channel: bits(7),
  serial: uint64,
  samples: vector(int16, { count: uint8 }),
});
using registration = etherTypes.register(0x88b5, Reading);

const frame = EthernetPacket.create();
const reading = Reading.createAfter(frame);
reading.channel = 12;
reading.samples.push(-40);
frame.finalizeAll();
expectType<number | undefined>(EthernetPacket.parse(frame.data).find(Reading)?.channel);
expectType<number>(registration.key);

// Field types follow from the layout.
expectType<boolean>(reading.urgent);
expectType<bigint>(reading.serial);
expectType<Collection<number>>(reading.samples);
// @ts-expect-error
reading.samples.push('1');
// @ts-expect-error
reading.missing;
// @ts-expect-error
reading.offsetOf('missing');

const Point = composite({ x: uint8, y: uint8 });
const Mixed = definePacket(
  'Mixed',
  {
    mode: enumeration(uint8, { off: 0, on: 1 }),
    label: string(8).default('none'),
    lamps: bitSet(8),
    raw: bytes(2),
    host: inet4Address,
    pair: array(uint8, 2),
    points: list(Point, { count: uint8 }),
    body: variant('mode', { 0: uint64, 1: Point }),
  },
  {
    methods: {
      get lit(): boolean {
        return this.lamps.size > 0;
      },
      repeated(times: number): string {
        return this.label.repeat(times);
      },
    },
  },
);
const mixed = Mixed.create();
expectType<'off' | 'on' | number>(mixed.mode);
expectType<string>(mixed.label);
expectType<ReadonlySet<number>>(mixed.lamps);
expectType<Uint8Array>(mixed.raw);
expectType<INet4Address>(mixed.host);
expectType<number | undefined>(mixed.points.at(0)?.x);
expectType<bigint | undefined>(mixed.body.as(uint64));
expectType<number>(mixed.body.select(Point).y);
// @ts-expect-error
mixed.pair.push(1);

// Methods survive navigating and cloning.
expectType<boolean>(mixed.clone().lit);
expectType<string>(frame.findOrThrow(Mixed).repeated(2));
// @ts-expect-error
mixed.repeated('2');

// `assign` takes each parser's input.
mixed.assign({
  host: '192.0.2.1',
  lamps: [1],
  points: [{ x: 1 }],
  label: undefined,
  body: { layout: Point, value: { x: 1 } },
});
// @ts-expect-error
mixed.assign({ mode: 'dim' });
// @ts-expect-error
mixed.assign({ missing: 1 });
// @ts-expect-error
mixed.assign({ points: [{ x: 1n }] });
// @ts-expect-error
reading.assign({ serial: 1 });

// `is` narrows, and leaves the other branch usable.
declare const packet: Packet;
// @ts-expect-error
packet.channel;
if (packet.is(Reading)) expectType<number>(packet.channel);
else if (packet.is(Mixed)) expectType<string>(packet.label);
else expectType<Packet>(packet);
expectType<PacketOf<typeof Reading>>(packet.as(Reading));
expectAssignable<Packet>(reading);
expectNotAssignable<PacketOf<typeof Reading>>(packet);

// Types with the same fields are still different types.
const [Left, Right] = [definePacket('Left', { a: uint8 }), definePacket('Right', { a: uint8 })];
expectNotAssignable<PacketOf<typeof Left>>(Right.create());
expectAssignable<PacketOf<typeof Left>>(Left.create());

const port = defineAnnotation('port', 0);
expectType<number>(packet.getAnnotation(port));
// @ts-expect-error
packet.setAnnotation(port, 'one');

// A definition that several types share does not decide their fields.
const shared = { finalize: (layer: Packet & View & { a: number }): void => void layer.a };
expectType<bigint>(definePacket('Shared', { a: uint8, b: uint64 }, shared).create().b);
const withMethods: { methods: { zero(): number } & ThisType<View> } = { methods: { zero: () => 0 } };
expectType<bigint>(frame.cursor.read(composite({ b: uint64 }, withMethods)).b);

// A variant takes a registered layout, or another view of itself, without a cast.
const ping = ICMPPacket.create().assign({
  message: { layout: ICMPMessages.echoRequest, value: { identifier: 1 } },
});
ICMPPacket.create().assign({ message: ping.message });

// Optional fields have one shape.
expectType<number | undefined>(RTPPacket.create().assign({ extension: null }).extension?.profile);
expectType<number | undefined>(GREPacket.create().assign({ key: null }).key);

// Every packet error has a code.
declare const error: PacketError;
expectType<string>(error.code);

// A list of types needs no annotation.
declare const anyPacket: Packet;
for (const type of [ICMPPacket, RTPPacket]) {
  expectType<Packet | undefined>(anyPacket.find(type) ?? anyPacket.rfind(type));
  expectType<boolean>(anyPacket.is(type));
}
