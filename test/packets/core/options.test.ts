import * as P from 'polysock/packets';
import { expect, it } from 'vitest';

const options = { misspelt: 1 } as never;

it.for(
  Object.entries({
    create: () => P.DataPacket.create(1, options),
    createAfter: () => P.DataPacket.createAfter(P.UDPPacket.create(), 1, options),
    createBefore: () => P.UDPPacket.createBefore(P.DataPacket.create(), options),
    createInsertBefore: () => P.UDPPacket.createInsertBefore(P.DataPacket.create(), options),
    definePacket: () => P.definePacket('Type', {}, options),
    composite: () => P.composite({}, options),
    list: () => P.list(P.uint8, 'rest', options),
    string: () => P.string(1, options),
    fieldMeasure: () => P.fieldMeasure('length', options),
    tlvOption: () => P.tlvOption(P.tcpOptionTypes, options),
    register: () => new P.Registry('types').register(1, P.DataPacket, options),
    packetize: () => P.packetize(P.PATSection.create(), Object.assign({ pid: 1 }, options)),
    SectionReassembler: () => new P.SectionReassembler(options),
    readCapture: () => P.readCapture([], options),
    CaptureWriter: () => P.CaptureWriter.open({ write() {} }, options),
  }),
)('%s refuses an unknown option', async ([, call]) => {
  await expect(async () => call()).rejects.toMatchObject({
    code: 'ERR_INVALID_ARG_VALUE',
    message: expect.stringContaining('"misspelt"'),
  });
});

it('a cursor refuses a count that is none, and leaves the bytes alone', () => {
  const packet = P.DataPacket.parse(Uint8Array.of(1, 2, 3));
  for (const [count, content] of [
    [-1, 0],
    [1, -1],
    [0.5, 0.5],
  ] as const)
    expect(() => packet.cursor.at(1).replace(count, content)).toThrow(RangeError);
  expect([...packet.data]).toEqual([1, 2, 3]);
});
