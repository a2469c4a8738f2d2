import { inspect } from 'node:util';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { anySocketAddress } from '../../src/address/any-socket-address.js';
import { splitHostName } from '../../src/address/host-and-port.js';
import {
  INet4SocketAddress,
  INet6SocketAddress,
  INetSocketAddress,
  LLSocketAddress,
  SocketAddress,
  type SocketAddressType,
  UNSocketAddress,
} from '../../src/address/index.js';
import { expectRefusal, host, SEEDED } from './support.ts';

describe('IP socket addresses', () => {
  it.each([
    [' 127.0.0.1:0 ', new INet4SocketAddress('127.0.0.1', 0)],
    ['[::1]:65535', new INet6SocketAddress('::1', 65535)],
    ['[FE80::1%eth0]:80', new INet6SocketAddress('fe80::1', 80, 'eth0')],
    ['[fe80::1%eth0]:80', new INet6SocketAddress('fe80::1%eth0', 80)],
    ['[fe80::1%2]:80', new INet6SocketAddress('fe80::1', 80, 2)],
    ['[fe80::1%2]:80', new INet6SocketAddress('fe80::1', 80, '2')],
    ['[fe80::1%0]:80', new INet6SocketAddress('fe80::1', 80)],
  ])('reads %j', (text, expected) => {
    expect(INetSocketAddress.from(text)).toEqual(expected);
    expect(expected.equals(text)).toBe(true);
    expect(expected instanceof INetSocketAddress).toBe(true);
  });

  it.each([
    ['127.0.0.1', 'port is missing'],
    ['127.0.0.1:65536', '0 to 65535'],
    ['127.0.0.1:http', '0 to 65535'],
    ['127.0.0.1:080', 'leading zero'],
    ['127.0.0.010:80', 'leading zero'],
    [':80', 'host is missing'],
    ['::1:80', 'in brackets'],
    ['[::1]', 'port is missing'],
    ['[127.0.0.1]:80', 'colons'],
    ['[fe80::1%]:80', 'interface is missing'],
    ['[fe80::1%a b]:80', 'cannot hold " "'],
    ['[fe80::1%4294967296]:80', 'index'],
    ['localhost:80', 'only open, connect and bind resolve names'],
  ])('refuses %j', (text, reason) => expectRefusal(() => INetSocketAddress.parse(text), reason, text));

  it('refuses the other family, and wrong parts', () => {
    expectRefusal(() => INet4SocketAddress.parse('[::1]:80'), 'IPv6');
    expectRefusal(() => INet6SocketAddress.parse('127.0.0.1:80'), 'IPv6');
    expectRefusal(() => INet6SocketAddress.parse('localhost:80'), 'resolve names');
    expectRefusal(() => INetSocketAddress.fromBytes(new UNSocketAddress('/a').toBytes()), 'family 1');
    expectRefusal(() => new INet4SocketAddress('127.0.0.1', 1.5), 'port');
    expectRefusal(() => new INet6SocketAddress('::1', -1), 'port');
    expectRefusal(() => new INet6SocketAddress('fe80::1%2', 80, 3), 'twice');
    expectRefusal(() => new INet6SocketAddress('fe80::1', 80, 'eth0').toBytes(), 'use its index');
  });

  it('has the layout of sockaddr_in and sockaddr_in6', () => {
    const zeros = (count: number) => new Array<number>(count).fill(0);
    expect([...INetSocketAddress.parse('192.0.2.1:258').toBytes()]).toEqual([
      ...host(2, 2),
      1,
      2,
      192,
      0,
      2,
      1,
      ...zeros(8),
    ]);
    expect([...INetSocketAddress.parse('[fe80::1%66051]:258').toBytes()]).toEqual([
      ...host(10, 2),
      1,
      2,
      ...zeros(4),
      0xfe,
      0x80,
      ...zeros(13),
      1,
      ...host(66051, 4),
    ]);
  });
});

describe('UNSocketAddress', () => {
  const sockaddr = (name: string) => Uint8Array.of(...host(1, 2), ...Buffer.from(name, 'latin1'));

  it.each([
    ['/run/app.sock', '/run/app.sock', '/run/app.sock\0'],
    ['8080', '8080', '8080\0'],
    [' a ', ' a ', ' a \0'],
    ['é', 'é', '\xc3\xa9\0'],
    ['@name', '@name', '\0name'],
    ['\0name', '@name', '\0name'],
  ])('reads %j', (text, path, name) => {
    const address = UNSocketAddress.parse(text);
    expect(address).toMatchObject({
      family: 'unix',
      path,
      isAbstract: path.startsWith('@'),
      isUnnamed: false,
    });
    expect(address.toBytes()).toEqual(sockaddr(name));
  });

  it('takes 107 bytes of name, and no more', () => {
    for (const start of ['', '@']) {
      expect(UNSocketAddress.parse(start + 'x'.repeat(107)).toBytes()).toHaveLength(110);
      expectRefusal(() => UNSocketAddress.parse(start + 'é'.repeat(54)), 'at most 107 bytes, not 108');
    }
  });

  it.each([
    ['', 'empty'],
    ['/a\0b', 'NUL'],
    ['@a\0b', 'NUL'],
    ['/\ud800', 'surrogate'],
  ])('refuses %j', (text, reason) => expectRefusal(() => UNSocketAddress.parse(text), reason, text));

  it('reads an unbound socket as UNNAMED', () => {
    expect(UNSocketAddress.UNNAMED).toMatchObject({ path: '', isUnnamed: true, isAbstract: false });
    expect(UNSocketAddress.UNNAMED.toBytes()).toEqual(sockaddr(''));
    for (const bytes of [sockaddr(''), new Uint8Array()])
      expect(anySocketAddress.fromBytes(bytes)).toEqual(UNSocketAddress.UNNAMED);
  });

  it('keeps any name from the kernel exactly', () => {
    const abstract = fc.array(fc.nat(255), { maxLength: 107, size: 'max' }).map((name) => [0, ...name]);
    const path = fc
      .array(fc.integer({ min: 1, max: 255 }), { minLength: 1, maxLength: 108, size: 'max' })
      .map((name) => [...name, 0].slice(0, 108));
    const property = fc.property(fc.oneof(abstract, path), (name) => {
      const bytes = Uint8Array.of(...host(1, 2), ...name);
      expect(UNSocketAddress.fromBytes(bytes).toBytes()).toEqual(bytes);
    });
    fc.assert(property, SEEDED);
  });

  it('drops what follows a path', () => {
    const full = 'x'.repeat(108);
    expect(UNSocketAddress.fromBytes(sockaddr(`${full}\0`)).toBytes()).toEqual(sockaddr(full));
    expect(UNSocketAddress.fromBytes(sockaddr('/a\0junk')).path).toBe('/a');
    expectRefusal(() => UNSocketAddress.fromBytes(sockaddr(`${full}x`)), 'at most 108');
  });

  it('tells apart names that look alike', () => {
    const file = UNSocketAddress.fromBytes(sockaddr('@name\0'));
    expect(file).toMatchObject({ path: './@name', isAbstract: false });
    expect(file.toBytes()).toEqual(sockaddr('@name\0'));
    const first = UNSocketAddress.fromBytes(sockaddr('\0\xfe'));
    const second = UNSocketAddress.fromBytes(sockaddr('\0\xff'));
    expect(first.equals(second)).toBe(false);
    expect(first).not.toEqual(second);
  });
});

it("a family of the user's inherits equality, JSON and inspect", () => {
  class SlotAddress extends SocketAddress {
    readonly family = 'slot';
    constructor(readonly slot: number) {
      super();
    }
    override toString = () => `slot ${this.slot}`;
    override toBytes = () => Uint8Array.of(...host(99, 2), this.slot);
  }
  const address = new SlotAddress(1);
  const others = [new SlotAddress(1), 'slot 1', new SlotAddress(2), LLSocketAddress.parse('eth0')];
  expect(others.map((other) => address.equals(other))).toEqual([true, true, false, false]);
  expect(JSON.stringify(address)).toBe('"slot 1"');
  expect(inspect(address)).toBe('SlotAddress("slot 1")');
  expect(address instanceof anySocketAddress).toBe(true);
  expect(address instanceof INetSocketAddress).toBe(false);
  expectRefusal(() => anySocketAddress.fromBytes(address.toBytes()), 'family 99');
});

describe('anySocketAddress', () => {
  it.each<[string, SocketAddressType]>([
    ['127.0.0.1:80', INet4SocketAddress],
    ['[::1]:80', INet6SocketAddress],
    ['/run/a:1', UNSocketAddress],
    ['@a:1', UNSocketAddress],
    ['8080', UNSocketAddress],
    ['app.sock', UNSocketAddress],
  ])('reads %j', (text, kind) => {
    expect(anySocketAddress.parse(text)).toEqual(kind.parse(text));
    expect(anySocketAddress.fromBytes(kind.parse(text).toBytes())).toEqual(kind.parse(text));
  });

  it('decodes link addresses', () => {
    const address = new LLSocketAddress({ interface: 2 });
    expect(anySocketAddress.fromBytes(address.toBytes())).toEqual(address);
  });

  it.each([
    ['127.0.0.010:80', 'leading zero'],
    ['127.0.0.1', 'port is missing'],
    ['localhost:80', 'resolve names'],
  ])('does not take %j for a path', (text, reason) =>
    expectRefusal(() => anySocketAddress.parse(text), reason),
  );
});

describe('splitHostName', () => {
  it.each([
    ['localhost:80', 'localhost', 80],
    [' Example.org.:53 ', 'Example.org.', 53],
    ['_sip._udp.example:0', '_sip._udp.example', 0],
    ['bücher.example:443', 'xn--bcher-kva.example', 443],
    ['1.2.3.example:1', '1.2.3.example', 1],
    ['cafe:1', 'cafe', 1],
  ])('splits %j', (text, name, port) => expect(splitHostName(text)).toEqual({ host: name, port }));

  it.each([
    '127.0.0.1:80',
    '127.0.0.1',
    '127.0.0.010:80',
    '127.1:80',
    '127.0.0.1.:80',
    '2130706433:80',
    '0X7f000001:80',
    'a.0x:80',
    'example.1:80',
    '１２７。０。０。０１０:80',
    '127.0.0.01\u00ad0:80',
    '[::1]:80',
    '::1:80',
  ])('keeps %j from the resolver', (text) => expect(splitHostName(text)).toBeUndefined());

  it.each([
    ['localhost', 'port is missing'],
    ['localhost:65536', '0 to 65535'],
    [':80', 'host is missing'],
    ...[
      'a..b',
      '-a',
      'a b',
      '127.0.0.010 x',
      'a\0b',
      'é/b',
      'é%41',
      'x'.repeat(64),
      `${'a.'.repeat(127)}a`,
    ].map((name) => [`${name}:80`, 'host name']),
  ])('refuses %j', (text, reason) => expectRefusal(() => splitHostName(text), reason, text));
});
