import { EUI64, LLSocketAddress, MACAddress } from 'polysock';
import { describe, expect, it } from 'vitest';
import { expectRefusal, host } from './support.ts';

const MAC = '02:00:5e:10:00:ab';

describe('MACAddress', () => {
  it.each([MAC, ' 02-00-5E-10-00-AB ', '0200.5e10.00Ab'])('reads %j', (text) => {
    expect(String(MACAddress.parse(text))).toBe(MAC);
  });

  it.each([
    ['02:00-5e:10:00:ab', 'mixes'],
    ['02:00:5e:10:00', '6 groups, not 5'],
    ['02.00.5e.10.00.ab', '3 groups, not 6'],
    ['02:00:5e:10:00:a', '"a" is not 2'],
    ['02:00:5e:10:00:ag', '"ag" is not 2'],
    ['02005e1000ab', 'between its groups'],
  ])('refuses %j', (text, reason) => expectRefusal(() => MACAddress.parse(text), reason, text));

  it('reads its flag bits', () => {
    expect(MACAddress.parse(MAC)).toMatchObject({ isLocal: true, isMulticast: false, isBroadcast: false });
    expect(MACAddress.parse('01:00:5e:00:00:01')).toMatchObject({
      isLocal: false,
      isMulticast: true,
      isBroadcast: false,
    });
    expect(MACAddress.BROADCAST).toMatchObject({ isMulticast: true, isBroadcast: true });
  });
});

it('EUI64 extends a MAC address', () => {
  expect(String(EUI64.fromMAC(MAC))).toBe('02:00:5e:ff:fe:10:00:ab');
  expect(EUI64.from(MACAddress.parse(MAC))).toEqual(EUI64.parse('0200.5EFF.FE10.00AB'));
  expectRefusal(() => EUI64.parse(MAC), '8 groups, not 6');
});

describe('LLSocketAddress', () => {
  it.each([
    ['eth0', { interface: 'eth0' }],
    ['eth0.100/0x0800', { interface: 'eth0.100', etherType: 0x0800 }],
    ['2', { interface: 2 }],
    [MAC, { address: MAC }],
    [`${MAC}%eth0/0x86dd`, { address: MAC, interface: 'eth0', etherType: 0x86dd }],
    ['0x0a000001%3', { address: Uint8Array.of(10, 0, 0, 1), interface: 3 }],
    ['*', {}],
    ['*/0x0003', { etherType: 3 }],
    ['%0200.5e10.00ab', { interface: '0200.5e10.00ab' }],
    ['%*', { interface: '*' }],
  ])('reads and writes %j', (text, parts) => {
    expect(LLSocketAddress.parse(` ${text} `)).toEqual(new LLSocketAddress(parts));
    expect(String(new LLSocketAddress(parts))).toBe(text);
  });

  it.each([
    ['', 'interface is missing'],
    [`${MAC}%`, 'interface is missing'],
    ['02-00-5e-10-00', '6 groups'],
    ['eth0/800', 'EtherType'],
    ['eth0/0x10000', 'EtherType'],
    ['0xabc%2', 'pairs'],
    ['sixteen-letters-', 'at most 15'],
  ])('refuses %j', (text, reason) => expectRefusal(() => LLSocketAddress.parse(text), reason, text));

  it('refuses wrong parts', () => {
    expectRefusal(() => new LLSocketAddress('eth0' as never), 'object of parts');
    expectRefusal(() => new LLSocketAddress({ etherType: 0x10000 }), 'EtherType');
    expectRefusal(() => new LLSocketAddress({ packetType: 'mine' as never }), 'packet type');
    expectRefusal(() => new LLSocketAddress({ address: new Uint8Array(33) }), 'at most 32');
  });

  it.each([0, 4, 6, 8, 16])('keeps a link address of %i bytes from a struct with no padding', (size) => {
    const address = Array.from({ length: size }, (_, index) => index + 1);
    const bytes = Buffer.from([
      ...host(17, 2),
      0x08,
      0x06,
      ...host(7, 4),
      ...host(772, 2),
      4,
      size,
      ...address,
    ]);
    const value = LLSocketAddress.fromBytes(bytes);
    expect(value).toMatchObject({
      family: 'link',
      interface: 7,
      etherType: 0x0806,
      hardwareType: 772,
      packetType: 'outgoing',
    });
    expect(value.address?.toString()).toBe(size === 6 ? '01:02:03:04:05:06' : undefined);
    expect([...value.toBytes()]).toEqual([...Buffer.concat([bytes], Math.max(20, bytes.length))]);
    expect(value.withInterface('lo').withInterface(7)).toEqual(value);
    expectRefusal(() => LLSocketAddress.fromBytes(bytes.subarray(0, -1)), 'bytes');
  });

  it('needs an index for bytes', () => {
    expectRefusal(() => LLSocketAddress.parse('eth0').toBytes(), 'use its index', 'eth0');
  });

  it('leaves the packet and hardware types out of equality', () => {
    const received = new LLSocketAddress({
      interface: 'eth0',
      address: MAC,
      packetType: 'multicast',
      hardwareType: 1,
    });
    expect(received.equals(`${MAC}%eth0`)).toBe(true);
    for (const other of ['eth0', `${MAC}%eth1`, `${MAC}%eth0/0x0800`])
      expect(received.equals(other)).toBe(false);
  });
});
