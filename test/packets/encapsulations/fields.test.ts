import * as P from 'polysock/packets';
import * as E from 'polysock/packets/encapsulations';
import { expect, it } from 'vitest';
import { unhex } from '../../support/bytes.ts';
import { names } from '../support.ts';

it("removes GTP's shared word with the last field in it", () => {
  const gtp = E.GTPPacket.create().assign({
    sequenceNumber: 1,
    extensions: [{ type: 0x85, data: unhex('0102') }],
  });
  expect(gtp.assign({ sequenceNumber: null }).data).toEqual(unhex('34ff0000 00000000 00000085 01010200'));
  expect(gtp.assign({ extensions: [] }).data).toEqual(E.GTPPacket.create().data);
});

it('keeps a compressed PPP protocol for as long as it fits', () => {
  const ppp = E.PPPPacket.parse(unhex('21 45'));
  expect(ppp.assign({ protocol: 0x57 }).data).toEqual(unhex('57 45'));
  expect(ppp.assign({ protocol: 0xc021, hasAddress: true }).data).toEqual(unhex('ff03 c021 45'));
});

it('keeps the padding of an SCTP chunk right when it is resized in place', () => {
  const sctp = E.SCTPPacket.create().assign({
    chunks: [{ body: { layout: E.SCTPChunks.data } }, { type: 11 }],
  });
  for (const size of [1, 6, 4, 3, 0]) {
    sctp.chunks
      .at(0)
      ?.body.as(E.SCTPChunks.data)
      ?.assign({ userData: new Uint8Array(size).fill(1) });
    expect([...sctp.chunks].map(({ length }) => length)).toEqual([16 + size, 4]);
    expect(sctp.size).toBe(32 + Math.ceil(size / 4) * 4);
  }
  sctp.finalizeAll();
  expect(sctp.validateChecksum()).toBe(true);
  expect(sctp.assign({ sourcePort: 1 }).validateChecksum()).toBe(false);
});

it('reads big-endian NFLOG, and keeps the attributes behind a resized payload', () => {
  const nflog = E.NFLOGPacket.parse(unhex('00000001 0005000a 61000000 00050009 62000000 00040002'));
  expect(nflog.attributes).toEqual([{ type: 10, data: unhex('61') }]);
  P.DataPacket.createAfter(nflog, unhex('01020304'));
  nflog.finalizeAll();
  expect(nflog.data.subarray(12)).toEqual(unhex('00080009 01020304 00040002'));
});

it('skips the padding that a radio puts behind an 802.11 header', () => {
  const radio = E.RadiotapPacket.parse(
    unhex(`00000900 02000000 20 8800${'00'.repeat(24)} 0000 aaaa03 000000 0800`),
  );
  expect(names(radio).at(-1)).toBe('SNAPPacket');
});

it.each([
  [
    /extensions: .*2, 6, 10/,
    () => E.GTPPacket.create().assign({ extensions: [{ type: 1, data: unhex('01') }] }),
  ],
  [/protocol: .*even/, () => E.PPPPacket.create().assign({ protocol: 0x0121 })],
  [/htControl: Only QoS/, () => E.WLANPacket.create().assign({ htControl: 1 })],
  [/is the payload/, () => E.NFLOGPacket.create().assign({ attributes: [{ type: 9, data: unhex('') }] })],
  [/dataWords/, () => E.GenevePacket.create().options.push({ data: unhex('01') })],
  [/length 0/, () => E.GTPPacket.parse(unhex('34ff0008 00000000 00000085 00000000')).extensions],
])('refuses bad input with %s', (message, act) => {
  expect(act).toThrow(message);
});
