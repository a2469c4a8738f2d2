import { EthernetPacket, GREPacket, TruncatedPacketError, UDPPacket } from 'polysock/packets';
import { describe, expect, test } from 'vitest';
import { hex, unhex } from '../../support/bytes.ts';
import { names } from '../support.ts';
import { carrying, finalized, ipv4After, route } from './support.ts';

describe('GREPacket', () => {
  test('is IP protocol 47, and carries bridged Ethernet', () => {
    const frame = EthernetPacket.create();
    carrying(EthernetPacket.createAfter(GREPacket.createAfter(ipv4After(frame))));
    const parsed = EthernetPacket.parse(finalized(frame).data);
    expect(parsed.data[23]).toBe(47);
    expect(hex(parsed.findOrThrow(GREPacket).data.subarray(0, 4))).toBe('00006558');
    expect(names(parsed).slice(2, 5)).toEqual(['GREPacket', 'EthernetPacket', 'IPv4Packet']);
  });

  test.each(Array.from({ length: 16 }, (_, set) => set))(
    'adds and removes the optional fields of set %i',
    (set) => {
      const plain = carrying(GREPacket.create());
      const gre = GREPacket.parse(plain.data);
      const udp = gre.findOrThrow(UDPPacket);
      const fields = {
        routing: set & 1 ? [route] : undefined,
        sequenceNumber: set & 2 ? 0xffffffff : undefined,
        key: set & 4 ? 7 : undefined,
      };
      gre.assign(fields).assign({ checksum: set & 8 ? 0 : null });
      const parsed = GREPacket.parse(finalized(gre).data);
      expect({ routing: parsed.routing, sequenceNumber: parsed.sequenceNumber, key: parsed.key }).toEqual(
        fields,
      );
      expect(parsed.checksum !== undefined).toBe((set & 8) !== 0);
      expect(parsed.routingOffset).toBe(set & 1 ? 0 : undefined);
      expect(parsed.validateChecksum()).toBe(true);
      expect(hex(parsed.findOrThrow(UDPPacket).data)).toBe(hex(udp.data));
      parsed.assign({ checksum: null, routing: null }).assign({ key: null, sequenceNumber: null });
      expect(hex(parsed.data)).toBe(hex(plain.data));
    },
  );

  test('notices a changed payload', () => {
    const gre = carrying(GREPacket.create().assign({ checksum: 0 }));
    gre.last().data[0] = 1;
    expect(gre.validateChecksum()).toBe(false);
  });

  test('reads and writes version 1', () => {
    const gre = GREPacket.parse(unhex('3081880b 00020009 00000001 00000002 abcd ffff'));
    expect([gre.callId, gre.sequenceNumber, gre.acknowledgmentNumber]).toEqual([9, 1, 2]);
    expect(hex(gre.payload)).toBe('abcd');
    gre.insert(gre.layoutSize, 1);
    expect(finalized(gre).key).toBe(0x00030009);
  });

  test('refuses wrong values, and leaves the bytes alone', () => {
    const gre = GREPacket.create();
    for (const fields of [{ key: -1 }, { checksum: 0x10000 }, { acknowledgmentNumber: 1 }])
      expect(() => gre.assign(fields)).toThrow(RangeError);
    expect(hex(gre.data)).toBe('00000000');
    expect(() => GREPacket.parse(unhex('20000800 00')).key).toThrow(TruncatedPacketError);
  });
});
