import net from 'node:net';
import fc from 'fast-check';
import { INet4Address, INet4Network, INet6Address, INet6Network } from 'polysock';
import { describe, expect, it } from 'vitest';
import { bytesOf, expectRefusal, inet6Bytes, SEEDED } from './support.ts';

describe('INet4Address', () => {
  it.each([
    ['127.0.0.010', 'leading zero'],
    ['127.1', 'four numbers'],
    ['2130706433', 'four numbers'],
    ['1.2.3.4.5', 'four numbers'],
    ['0x7f.0.0.1', 'not hexadecimal'],
    ['1.2.3.256', '0 to 255'],
    ['1..3.4', 'missing'],
    ['1.2.3.4.', 'missing'],
    ['', 'missing'],
    ['1.2. 3.4', 'not " "'],
    ['１.2.3.4', 'only digits'],
  ])('refuses %j', (text, reason) => expectRefusal(() => INet4Address.parse(text), reason, text));

  it.each([
    ['isUnspecified', ['0.0.0.0'], ['0.0.0.1']],
    ['isLoopback', ['127.0.0.0', '127.255.255.255'], ['126.255.255.255', '128.0.0.0']],
    ['isMulticast', ['224.0.0.0', '239.255.255.255'], ['223.255.255.255', '240.0.0.0']],
    ['isLinkLocal', ['169.254.0.0', '169.254.255.255'], ['169.253.255.255', '169.255.0.0']],
    [
      'isPrivate',
      ['10.1.2.3', '172.16.0.0', '172.31.255.255', '192.168.0.1'],
      ['11.0.0.0', '172.15.255.255', '172.32.0.0', '192.169.0.0'],
    ],
    ['isBroadcast', ['255.255.255.255'], ['10.255.255.255']],
  ] as const)('%s', (predicate, yes, no) => {
    expect([...yes, ...no].filter((text) => INet4Address.parse(text)[predicate])).toEqual(yes);
  });

  it('has constants, and accepts surrounding spaces', () => {
    expect(INet4Address.parse(' 0.0.0.0')).toEqual(INet4Address.ANY);
    expect(INet4Address.parse('127.0.0.1\n')).toEqual(INet4Address.LOOPBACK);
    expect(INet4Address.parse('\t255.255.255.255 ')).toEqual(INet4Address.BROADCAST);
  });

  it('converts to and from unsigned numbers', () => {
    expect(INet4Address.parse('192.0.2.1').toNumber()).toBe(0xc0000201);
    expect(INet4Address.fromNumber(0xc0000201).toBytes()).toEqual(Uint8Array.of(192, 0, 2, 1));
    expect(INet4Address.fromNumber(-0)).toEqual(INet4Address.ANY);
    for (const wrong of [-1, 2 ** 32, 0.5, Number.NaN])
      expectRefusal(() => INet4Address.fromNumber(wrong), 'whole number');
  });
});

describe('INet6Address', () => {
  it.each([
    [' 2001:0DB8:0:0:0:0:0:0001 ', '2001:db8::1'],
    ['2001:db8::1:1:1:1:1', '2001:db8:0:1:1:1:1:1'],
    ['2001:db8:0:0:1:0:0:1', '2001:db8::1:0:0:1'],
    ['2001:0:0:1:0:0:0:1', '2001:0:0:1::1'],
    ['0:0:0:0:0:0:0:0', '::'],
    ['1:2:3:4:5:6:7::', '1:2:3:4:5:6:7:0'],
    ['::ffff:c000:201', '::ffff:192.0.2.1'],
    ['64:ff9b::192.0.2.1', '64:ff9b::c000:201'],
  ])('writes %j as %j', (text, canonical) => expect(String(INet6Address.parse(text))).toBe(canonical));

  it.each([
    ['1::2::3', 'only once'],
    [':::', 'stray colon'],
    ['::1:', 'stray colon'],
    ['1:2:3:4:5:6:7', '8 groups, not 7'],
    ['1:2:3:4::5:6:7:8', 'at most 7'],
    ['12345::', '"12345" is not'],
    ['1.2.3.4::', '"1.2.3.4" is not'],
    ['::ffff:127.0.0.010', 'leading zero'],
    ['fe80::1%eth0', 'scope'],
    ['[::1]', 'brackets'],
    ['192.0.2.1', 'colons'],
  ])('refuses %j', (text, reason) => expectRefusal(() => INet6Address.parse(text), reason, text));

  it.each([
    ['isUnspecified', ['::'], ['::1', '1::']],
    ['isLoopback', ['::1'], ['1::1', '::ffff:127.0.0.1']],
    ['isMulticast', ['ff00::', 'ff02::1'], ['feff::']],
    ['isLinkLocal', ['fe80::', 'febf::1'], ['fe7f::', 'fec0::']],
    ['isPrivate', ['fc00::', 'fdff::1'], ['fbff::', 'fe00::']],
    ['isIPv4Mapped', ['::ffff:0.0.0.0'], ['::1.2.3.4', '1::ffff:1.2.3.4', '::1:0:ffff:1.2.3.4']],
  ] as const)('%s', (predicate, yes, no) => {
    expect([...yes, ...no].filter((text) => INet6Address.parse(text)[predicate])).toEqual(yes);
  });

  it('maps IPv4 addresses both ways', () => {
    expect(INet6Address.fromIPv4('127.0.0.1').toIPv4()).toEqual(INet4Address.LOOPBACK);
    expect(INet6Address.LOOPBACK.toIPv4()).toBeUndefined();
  });

  it('writes the same text as the URL standard, or as inet_ntop when mapped', () => {
    const property = fc.property(inet6Bytes, (bytes) => {
      const full = Buffer.from(bytes)
        .toString('hex')
        .replace(/.{4}(?!$)/g, '$&:');
      const address = INet6Address.parse(full);
      const expected = address.isIPv4Mapped
        ? new net.SocketAddress({ address: full, family: 'ipv6' }).address
        : new URL(`http://[${full}]`).hostname.slice(1, -1);
      expect(address.toBytes()).toEqual(bytes);
      expect(String(address)).toBe(expected);
    });
    fc.assert(property, { ...SEEDED, numRuns: 3000 });
  });

  it('accepts just what node:net does', () => {
    const group = fc.constantFrom('', '', '0', '1', 'AB', 'ffff', '0001', '00001', '1.2.3.4');
    const property = fc.property(fc.array(group, { maxLength: 10 }), (groups) => {
      const text = groups.join(':');
      const parse = () => INet6Address.parse(text);
      if (net.isIPv6(text)) parse();
      else expect(parse).toThrow();
    });
    fc.assert(property, { ...SEEDED, numRuns: 3000 });
  });
});

describe('networks', () => {
  it.each([
    [INet4Network, ' 192.0.2.1/24', 'the network that holds it is 192.0.2.0/24'],
    [INet4Network, '10.0.0.0', 'prefix length'],
    [INet4Network, '10.0.0.0/', 'missing'],
    [INet4Network, '10.0.0.0/33', '0 to 32'],
    [INet4Network, '10.0.0.0/08', 'leading zero'],
    [INet4Network, '10/8', 'four numbers'],
    [INet6Network, 'fe80::1/10', 'the network that holds it is fe80::/10'],
    [INet6Network, '::/129', '0 to 128'],
  ])('$0.name refuses $1', (kind, text, reason) => expectRefusal(() => kind.parse(text), reason, text));

  it('clears host bits only when asked to', () => {
    expectRefusal(() => new INet4Network('192.0.2.1', 24), 'past the prefix');
    expectRefusal(() => new INet6Network('2001:db8::1', 32), 'past the prefix');
    expect(String(INet4Network.containing('192.0.2.1', 24))).toBe('192.0.2.0/24');
    expect(String(INet6Network.containing('2001:db8::1', 32))).toBe('2001:db8::/32');
  });

  it('has a netmask', () => {
    expect([0, 20, 32].map((length) => String(new INet4Network('0.0.0.0', length).netmask))).toEqual([
      '0.0.0.0',
      '255.255.240.0',
      '255.255.255.255',
    ]);
    expect([0, 10, 32].map((length) => String(new INet6Network('::', length).netmask))).toEqual([
      '::',
      'ffc0::',
      'ffff:ffff::',
    ]);
  });

  it('contains addresses and networks of its own family', () => {
    const v4 = INet4Network.parse('10.0.0.0/8');
    const v6 = INet6Network.parse('fe80::/10');
    for (const other of [v4, v4.address, ' 10.255.255.255 ', '10.1.0.0/16'])
      expect(v4.contains(other)).toBe(true);
    for (const other of ['11.0.0.0', '10.0.0.0/7', '::ffff:10.0.0.1', v6.address])
      expect(v4.contains(other)).toBe(false);
    for (const other of [v6, v6.address, 'febf::1', 'fe80::/64']) expect(v6.contains(other)).toBe(true);
    for (const other of ['fec0::', 'fe80::/9', '10.0.0.1', v4.address])
      expect(v6.contains(other)).toBe(false);
    expectRefusal(() => v4.contains('10.0.0.010'), 'leading zero');
    expectRefusal(() => v4.contains('10.0.0.1/16'), 'past the prefix');
  });

  it.each([
    [
      32,
      bytesOf(4),
      (a: Uint8Array, length: number, b: Uint8Array) =>
        INet4Network.containing(INet4Address.fromBytes(a), length).contains(INet4Address.fromBytes(b)),
    ],
    [
      128,
      bytesOf(16),
      (a: Uint8Array, length: number, b: Uint8Array) =>
        INet6Network.containing(INet6Address.fromBytes(a), length).contains(INet6Address.fromBytes(b)),
    ],
  ])('of %i bits lose an address just when a bit of the prefix flips', (bits, arbitrary, contains) => {
    const property = fc.property(arbitrary, fc.nat(bits), fc.nat(bits - 1), (bytes, length, bit) => {
      const flipped = bytes.map((byte, index) => (index === bit >> 3 ? byte ^ (0x80 >> (bit & 7)) : byte));
      expect(contains(bytes, length, flipped)).toBe(bit >= length);
    });
    fc.assert(property, SEEDED);
  });
});
