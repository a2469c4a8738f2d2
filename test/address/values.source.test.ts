import assert from 'node:assert';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { anySocketAddress } from '../../src/address/any-socket-address.js';
import { splitHostName } from '../../src/address/host-and-port.js';
import {
  AddressError,
  EUI64,
  INet4Address,
  INet4Network,
  INet4SocketAddress,
  INet6Address,
  INet6Network,
  INet6SocketAddress,
  INetSocketAddress,
  LLSocketAddress,
  MACAddress,
  UNSocketAddress,
} from '../../src/address/index.js';
import { bytesOf, expectRefusal, inet6Bytes, SEEDED } from './support.ts';

interface Value {
  toBytes(): Uint8Array;
  equals(other: unknown): boolean;
}

interface Kind {
  readonly name: string;
  parse(text: string): Value;
  from(value: unknown): Value;
  fromBytes(bytes: Uint8Array): Value;
}

const inet4 = bytesOf(4).map((bytes) => INet4Address.fromBytes(bytes));
const inet6 = inet6Bytes.map((bytes) => INet6Address.fromBytes(bytes));
const uint16 = fc.nat(0xffff);
const path = fc
  .string({ unit: 'binary', minLength: 1, maxLength: 26 })
  .filter((text) => !text.includes('\0'));

const KINDS: { kind: Kind; texts: [string, string]; values: fc.Arbitrary<Value> }[] = [
  { kind: INet4Address, texts: ['0.0.0.1', '0.0.0.2'], values: inet4 },
  { kind: INet6Address, texts: ['::1', '::2'], values: inet6 },
  {
    kind: INet4Network,
    texts: ['10.0.0.0/8', '10.0.0.0/9'],
    values: fc.tuple(inet4, fc.nat(32)).map((parts) => INet4Network.containing(...parts)),
  },
  {
    kind: INet6Network,
    texts: ['fe80::/10', 'fe80::/64'],
    values: fc.tuple(inet6, fc.nat(128)).map((parts) => INet6Network.containing(...parts)),
  },
  {
    kind: MACAddress,
    texts: ['00:00:00:00:00:01', '02:00:00:00:00:01'],
    values: bytesOf(6).map((bytes) => MACAddress.fromBytes(bytes)),
  },
  {
    kind: EUI64,
    texts: ['00:00:00:00:00:00:00:01', '02:00:00:00:00:00:00:01'],
    values: bytesOf(8).map((bytes) => EUI64.fromBytes(bytes)),
  },
  {
    kind: INet4SocketAddress,
    texts: ['127.0.0.1:80', '127.0.0.2:80'],
    values: fc.tuple(inet4, uint16).map((parts) => new INet4SocketAddress(...parts)),
  },
  {
    kind: INet6SocketAddress,
    texts: ['[fe80::1%2]:80', '[fe80::1%3]:80'],
    values: fc.tuple(inet6, uint16, fc.nat(0xffffffff)).map((parts) => new INet6SocketAddress(...parts)),
  },
  {
    kind: UNSocketAddress,
    texts: ['/run/a.sock', '@/run/a.sock'],
    values: path.map((text) => new UNSocketAddress(text)),
  },
  {
    kind: LLSocketAddress,
    texts: ['0x0a000001%2', '0x0a000002%2'],
    values: fc
      .record(
        {
          interface: fc.nat(),
          address: fc.oneof(bytesOf(6), fc.uint8Array({ maxLength: 32 })),
          etherType: uint16,
        },
        { requiredKeys: [] },
      )
      .map((parts) => new LLSocketAddress(parts)),
  },
];

// Random characters rarely get past the first check, so most texts are near misses.
const piece = fc.constantFrom(
  ...'0 1 255 256 00 0x ff fe80 . : :: - / % [ ] @ * eth0 \0 \ud800 １ 。'.split(' '),
  ' ',
  '',
);
const anyText = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.array(piece).map((pieces) => pieces.join('')),
  fc
    .tuple(fc.constantFrom(...KINDS.flatMap(({ texts }) => texts)), fc.nat(24), fc.nat(2), piece)
    .map(([text, at, cut, insert]) => text.slice(0, at) + insert + text.slice(at + cut)),
);

function attempt<T>(action: () => T): T | AddressError {
  try {
    return action();
  } catch (error) {
    if (error instanceof AddressError) return error;
    throw error;
  }
}

describe.each(KINDS)('$kind.name', ({ kind, texts: [text, otherText], values }) => {
  const value = kind.parse(text);

  it('shows its text', () => {
    expect(String(value)).toBe(text);
    expect(JSON.stringify(value)).toBe(`"${text}"`);
    expect(inspect(value)).toBe(`${kind.name}("${text}")`);
  });

  it('takes a value or text in from and equals', () => {
    expect(kind.from(value)).toBe(value);
    expect(value.equals(kind.from(text))).toBe(true);
    expect(value.equals(text)).toBe(true);
    for (const other of [otherText, kind.parse(otherText), '?', '', null, undefined, 1, {}]) {
      expect(value.equals(other)).toBe(false);
    }
  });

  it('is apart from every other kind', () => {
    for (const other of KINDS.filter((entry) => entry.kind !== kind)) {
      const stranger = other.kind.parse(other.texts[0]);
      expect(value.equals(stranger)).toBe(false);
      expect(value).not.toEqual(stranger);
      if (kind !== EUI64) expectRefusal(() => kind.from(stranger), `got ${other.kind.name}`);
    }
  });

  it('is compared by value under deep equality', () => {
    assert.deepStrictEqual(value, kind.parse(text));
    assert.notDeepStrictEqual(value, kind.parse(otherText));
    expect(value).not.toEqual(kind.parse(otherText));
  });

  it('is frozen, and shares no bytes', () => {
    const bytes = value.toBytes();
    const copy = kind.fromBytes(bytes);
    bytes.fill(0xee);
    expect(Object.isFrozen(copy)).toBe(true);
    expect(String(copy)).toBe(text);
    expect(value.toBytes()).not.toEqual(bytes);
  });

  it('refuses arguments of the wrong type or size', () => {
    for (const wrong of [undefined, null, 1, 1n, Symbol(), [1, 2, 3, 4], Object.create(null)]) {
      expectRefusal(() => kind.parse(wrong), 'as text');
      expectRefusal(() => kind.fromBytes(wrong), 'expected a Uint8Array');
    }
    expect(() => kind.fromBytes(value.toBytes().subarray(0, 1))).toThrow(AddressError);
    expect(() => kind.fromBytes(Buffer.concat([value.toBytes()], 200))).toThrow(AddressError);
  });

  it('round-trips through text and through bytes', () => {
    const property = fc.property(values, (sample) => {
      assert.deepStrictEqual(kind.parse(String(sample)), sample);
      assert.deepStrictEqual(kind.fromBytes(sample.toBytes()), sample);
    });
    fc.assert(property, SEEDED);
  });

  it('reads any text, or throws an AddressError about all of it', () => {
    const property = fc.property(anyText, (input) => {
      const result = attempt(() => kind.parse(input));
      if (result instanceof AddressError) expect(result.input).toBe(input);
      else assert.deepStrictEqual(kind.parse(String(result)), result);
    });
    fc.assert(property, { ...SEEDED, numRuns: 3000 });
  });

  it('reads damaged bytes, or throws an AddressError', () => {
    const property = fc.property(values, fc.nat(20), fc.nat(255), fc.nat(40), (sample, at, byte, length) => {
      const bytes = sample.toBytes();
      bytes[at] = byte;
      attempt(() => kind.fromBytes(bytes.subarray(0, length)));
    });
    fc.assert(property, SEEDED);
  });
});

it.each([INetSocketAddress.parse, anySocketAddress.parse, splitHostName])(
  'parser %# of several kinds throws only AddressError',
  (parse) => {
    fc.assert(
      fc.property(anyText, (text) => void attempt(() => parse(text))),
      { ...SEEDED, numRuns: 3000 },
    );
  },
);

it.each([
  [INet4Address, 4],
  [INet6Address, 16],
  [MACAddress, 6],
  [EUI64, 8],
] as const)('$0.name reads at an offset', (kind, size) => {
  const packet = Uint8Array.from({ length: size + 3 }, (_, index) => 0xe0 + index);
  expect(kind.fromBytes(packet, 0).toBytes()).toEqual(packet.slice(0, size));
  expect(kind.fromBytes(packet, 3).toBytes()).toEqual(packet.slice(3));
  expectRefusal(() => kind.fromBytes(packet), `takes ${size} bytes`);
  for (const offset of [4, -1, 0.5, Number.NaN])
    expectRefusal(() => kind.fromBytes(packet, offset), 'do not fit');
});

describe('AddressError', () => {
  it('quotes the text and says why', () => {
    expect(new AddressError('x', 'why')).toMatchObject({
      name: 'AddressError',
      code: 'ERR_INVALID_ADDRESS',
      input: 'x',
      message: 'Invalid address "x": why',
    });
  });

  it('escapes what could forge a log line or drive a terminal', () => {
    const { message } = new AddressError('"\\\n\0\x1b\x7f\x9b\u202e\u2066\u2028\ud800é', 'why');
    expect(message).toContain('"\\"\\\\\\n\\u0000\\u001b\\u007f\\u009b\\u202e\\u2066\\u2028\\ud800é"');
    expect(inspect(new UNSocketAddress('a\nb'))).toBe('UNSocketAddress("a\\nb")');
  });

  it('shortens long text in the message only', () => {
    const { message, input } = new AddressError('x'.repeat(100_000), 'why');
    expect(message.length).toBeLessThan(250);
    expect(input).toHaveLength(100_000);
  });
});
