import { DataPacket, EthernetPacket, ICMPv6Packet, IPv6Packet, SNDUPacket } from 'polysock/packets';
import { describe, expect, test } from 'vitest';
import { hex, unhex } from '../../support/bytes.ts';
import { names } from '../support.ts';
import { carrying, finalized } from './support.ts';

describe('SNDUPacket', () => {
  test('reads and builds the example of RFC 4326, Appendix B', () => {
    const example = unhex(
      '003f 86dd 000102030405 60000000 000d 3a 40 20010db8300819650000000000000001' +
        '20010db8250919620000000000000002 8000 9d8c 0638 0004 0000000000 7c171763',
    );
    const parsed = SNDUPacket.parse(example);
    expect([parsed.destinationAbsent, `${parsed.destination}`, parsed.checksum]).toEqual([
      false,
      '00:01:02:03:04:05',
      0x7c171763,
    ]);
    expect([parsed.validateChecksum(), parsed.find(ICMPv6Packet)?.type]).toEqual([true, 128]);
    const built = SNDUPacket.create().assign({ destination: '00:01:02:03:04:05' });
    IPv6Packet.createAfter(built, parsed.payload);
    // The example's own ICMPv6 checksum does not fit its addresses.
    built.finalizeThis();
    expect(hex(built.data)).toBe(hex(example));
  });

  test('counts the destination and the CRC in its length', () => {
    const sndu = carrying(SNDUPacket.create());
    expect([hex(sndu.data.subarray(0, 4)), sndu.destination]).toEqual(['802a0800', undefined]);
    const parsed = SNDUPacket.parse(sndu.data).assign({ destination: '02:00:00:00:00:01' });
    expect(parsed.validateChecksum()).toBe(false);
    expect(hex(finalized(parsed).data.subarray(0, 11))).toBe('0030080002000000000145');
    expect(SNDUPacket.parse(parsed.data).validateChecksum()).toBe(true);
    expect(hex(finalized(parsed.assign({ destination: null })).data)).toBe(hex(sndu.data));
  });

  test('bridges Ethernet as type 1', () => {
    const sndu = SNDUPacket.create();
    carrying(EthernetPacket.createAfter(sndu));
    const parsed = SNDUPacket.parse(finalized(sndu).data);
    expect([parsed.type, ...names(parsed).slice(1, 3)]).toEqual([1, 'EthernetPacket', 'IPv4Packet']);
  });

  test('skips optional extension headers', () => {
    const sndu = carrying(SNDUPacket.parse(unhex('800a 0200 0000 0100 0800 00000000')), 1, 6);
    const parsed = SNDUPacket.parse(sndu.data);
    expect([parsed.type, parsed.payloadType, parsed.next()?.typeName]).toEqual([0x200, 0x86dd, 'IPv6Packet']);
    expect(parsed.validateChecksum()).toBe(true);
  });

  test('is never finalized to an end indicator', () => {
    expect(finalized(SNDUPacket.createBefore(DataPacket.create(32762))).length).toBe(0x7ffe);
    expect(() => SNDUPacket.createBefore(DataPacket.create(32763)).finalizeAll()).toThrow(RangeError);
  });
});
