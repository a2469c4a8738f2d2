import { DataPacket, linkTypes, RTPPacket, TransportPacket, transportPackets } from 'polysock/packets';
import { describe, expect, test } from 'vitest';
import { hex, unhex } from '../../support/bytes.ts';
import { finalized } from './support.ts';

describe('TransportPacket', () => {
  test('starts as 188 bytes of header and stuffing', () => {
    expect(hex(TransportPacket.create().data)).toBe(`47000010${'ff'.repeat(184)}`);
    expect(linkTypes.lookup(243)).toBe(TransportPacket);
  });

  test('fills every size of payload up to 188 bytes', () => {
    for (let size = 0; size <= 184; size++) {
      const ts = TransportPacket.create();
      const payload = Buffer.alloc(size, 7);
      DataPacket.createAfter(ts, payload);
      const parsed = TransportPacket.parse(finalized(ts).data);
      expect([parsed.size, hex(parsed.payload)]).toEqual([188, hex(payload)]);
      expect(parsed.adaptationFieldControl).toBe(size === 0 ? 2 : size === 184 ? 1 : 3);
    }
  });

  test('wraps a payload, and refuses one that is too long', () => {
    expect(hex(finalized(TransportPacket.createBefore(DataPacket.create(3))).payload)).toBe('000000');
    expect(() => TransportPacket.createBefore(DataPacket.create(185)).finalizeAll()).toThrow(/at most 184/);
  });

  test('takes the at most a PCR from the stuffing', () => {
    const ts = TransportPacket.create();
    ts.pcr = 3 * 300 + 299;
    expect([ts.size, hex(ts.data.subarray(3, 13))]).toEqual([188, '30071000000001ff2bff']);
    DataPacket.createAfter(ts, 176);
    expect(TransportPacket.parse(finalized(ts).data).pcr).toBe(1199);
    expect(() => ts.assign({ adaptationField: { pcr: -1 } })).toThrow(RangeError);
    ts.assign({ adaptationField: { pcr: 1, opcr: 2 } });
    expect(() => ts.finalizeAll()).toThrow(/at most 170/);
  });

  test('keeps every part of an adaptation field', () => {
    const adaptationField = {
      discontinuity: true,
      randomAccess: false,
      streamPriority: true,
      pcr: 2 ** 33 * 300 - 1,
      opcr: 0,
      spliceCountdown: -3,
      privateData: unhex('010203'),
      extension: unhex('1f'),
    };
    const ts = TransportPacket.create().assign({ adaptationField });
    DataPacket.createAfter(ts, 20);
    expect(TransportPacket.parse(finalized(ts).data).adaptationField).toEqual(adaptationField);
  });

  test('reads no PCR from beyond the adaptation field', () => {
    expect(TransportPacket.parse(unhex(`47000030 0110 ${'01'.repeat(182)}`)).pcr).toBeUndefined();
  });

  test('has a pointer field where a section starts, but not where a PES packet does', () => {
    const ts = TransportPacket.create();
    expect(ts.pointerField).toBeUndefined();
    ts.pointerField = 5;
    expect([ts.payloadUnitStart, ts.pointerField]).toEqual([true, 5]);
    ts.payload.set([0, 0, 1, 0xe0]);
    expect(ts.pointerField).toBeUndefined();
  });

  test('is RTP payload type 33, with several in one payload', () => {
    const rtp = RTPPacket.create();
    TransportPacket.createAfter(
      rtp,
      Buffer.concat([1, 2, 3].map((pid) => TransportPacket.create().assign({ pid }).data)),
    );
    expect(finalized(rtp).payloadType).toBe(33);
    const first = RTPPacket.parse(rtp.data).findOrThrow(TransportPacket);
    expect(first.payload.length).toBe(184);
    expect(first.dump()).toContain('following packets: 2');
    for (const ts of transportPackets(first)) ts.pid += 10;
    expect([...transportPackets(first.data)].map(({ pid }) => pid)).toEqual([11, 12, 13]);
  });
});
