import { AddressError, INet4Network, INet6Address, INet6Network, MACAddress } from 'polysock';
import { describe, expect, it } from 'vitest';

describe('the hosts and subnets of a network', () => {
  const v4 = INet4Network.parse('192.0.2.0/24');
  const v6 = INet6Network.parse('2001:db8::/32');

  it('are counted from 0', () => {
    expect([v4.host(0), v4.host(1n), v4.host(255)].join()).toBe('192.0.2.0,192.0.2.1,192.0.2.255');
    expect(String(v6.host(2n ** 64n + 1n))).toBe('2001:db8:0:1::1');
    expect(String(v6.subnet(48, 0xabc))).toBe('2001:db8:abc::/48');
    expect([...v4.subnets(25)]).toEqual(['192.0.2.0/25', '192.0.2.128/25'].map(INet4Network.parse));
    expect([...v4.subnets(24)]).toEqual([v4]);
  });

  it('reach both ends of the address space', () => {
    expect(String(INet4Network.parse('0.0.0.0/0').host(2 ** 32 - 1))).toBe('255.255.255.255');
    expect(String(INet6Network.parse('::/0').host(2n ** 128n - 1n))).toBe(Array(8).fill('ffff').join(':'));
    const [first, second] = INet6Network.parse('::/0').subnets(128);
    expect(`${first} ${second}`).toBe('::/128 ::1/128');
  });

  it.for([-1, 256, 256n, 1.5, Number.NaN, '1', undefined])('refuse the index %s', (index) => {
    expect(() => v4.host(index)).toThrow(AddressError);
    expect(() => v4.subnet(32, index)).toThrow(/index in 192.0.2.0\/24 .* 0 to 255/);
  });

  it('refuse a number that has lost digits', () => {
    expect(() => v6.host(2 ** 53)).toThrow(/bigint/);
  });

  it.for([23, 33, 24.5, '25'])('refuse the prefix length %s at the call', (length) => {
    expect(() => v4.subnets(length)).toThrow(/prefix length .* 24 to 32/);
  });
});

describe('an IPv6 address', () => {
  it('comes from a MAC address or an EUI-64, with the universal bit flipped', () => {
    expect(String(INet6Address.fromMAC('34:56:78:9a:bc:de'))).toBe('fe80::3656:78ff:fe9a:bcde');
    const address = INet6Address.fromEUI64('82:00:00:00:80:00:00:01', '2001:db8::ffff');
    expect(address).toEqual(INet6Address.parse('2001:db8::8000:0:8000:1'));
    expect(address.interfaceIdentifier).toBe(0x8000_0000_8000_0001n);
    expect(() => INet6Address.fromMAC('34:56')).toThrow(AddressError);
  });

  it.for([
    ['::', undefined, undefined],
    ['::1', 'link', undefined],
    ['febf::1', 'link', undefined],
    ['fec0::1', 'site', undefined],
    ['fd00::1', 'global', undefined],
    ['ff01::1', 'interface', 'wellKnown'],
    ['ff02::1:ff00:1', 'link', 'solicitedNode'],
    ['ff02::1:2', 'link', 'wellKnown'],
    ['ff03::fc', 'realm', 'wellKnown'],
    ['ff14::1', 'admin', 'transient'],
    ['ff35::8000:1', 'site', 'sourceSpecific'],
    ['ff38:30:2001:db8::1', 'organization', 'prefixBased'],
    ['ff7e:140:2001:db8::1', 'global', 'embeddedRendezvous'],
    ['ff16::1', undefined, 'transient'],
  ])('%s has the scope %s and the multicast kind %s', ([text, scope, kind]) => {
    const address = INet6Address.parse(text);
    expect([address.scopeKind, address.multicastKind]).toEqual([scope, kind]);
  });
});

it('the OUI of a MAC address is its first three bytes', () => {
  expect(MACAddress.parse('fc:1b:a1:ff:00:01').oui).toBe(0xfc1ba1);
});
