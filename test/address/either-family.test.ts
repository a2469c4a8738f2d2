import {
  AddressError,
  INet4Address,
  INet4SocketAddress,
  INet6Address,
  INet6SocketAddress,
  INetAddress,
  INetSocketAddress,
} from 'polysock';
import { describe, expect, it } from 'vitest';

describe('INetAddress', () => {
  it.each([
    ['192.0.2.1', INet4Address],
    ['2001:db8::1', INet6Address],
    ['::ffff:192.0.2.1', INet6Address],
  ])('reads %s from text and from bytes', (text, Class) => {
    const address = INetAddress.parse(text);
    expect(address).toEqual(Class.parse(text));
    expect(address instanceof INetAddress).toBe(true);
    expect(INetAddress.from(address)).toBe(address);
    expect(INetAddress.fromBytes(address.toBytes())).toEqual(address);
  });

  it('refuses anything else', () => {
    for (const text of ['', '192.0.2.1:80', '[::1]', 'localhost', 7])
      expect(() => INetAddress.from(text)).toThrow(AddressError);
    expect(() => INetAddress.fromBytes(new Uint8Array(6))).toThrow('4 or 16 bytes');
    expect(INetSocketAddress.parse('127.0.0.1:80') instanceof INetAddress).toBe(false);
  });
});

describe('new INetSocketAddress', () => {
  it.each([
    [['192.0.2.1', 80], INet4SocketAddress, '192.0.2.1:80'],
    [[INet4Address.LOOPBACK, 80, 'eth0'], INet4SocketAddress, '127.0.0.1:80'],
    [[INet6Address.LOOPBACK, 80], INet6SocketAddress, '[::1]:80'],
    [['ff02::1', 80, 'eth0'], INet6SocketAddress, '[ff02::1%eth0]:80'],
    [['fe80::1%2', 80], INet6SocketAddress, '[fe80::1%2]:80'],
  ])('takes the family of %j', (parts, Class, text) => {
    const address = new INetSocketAddress(...parts);
    expect(address).toBeInstanceOf(Class);
    expect(String(address)).toBe(text);
  });

  it('refuses a host name, and a port out of range', () => {
    expect(() => new INetSocketAddress('localhost', 80)).toThrow(AddressError);
    expect(() => new INetSocketAddress('::1', 65_536)).toThrow(AddressError);
  });
});
