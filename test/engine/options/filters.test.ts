import { type BPFProgram, UDPv4ClientSocketHandle } from 'polysock';
import { describe, expect, it } from 'vitest';
import { describeWithBinding } from '../../support/binding.ts';
import { owned } from '../../support/cleanup.ts';

/** Accepts datagrams whose first byte, behind UDP's header of 8, is "y". */
const ONLY_Y: BPFProgram = [
  [0x30, 0, 0, 8],
  [0x15, 0, 1, 0x79],
  [0x06, 0, 0, 1],
  [0x06, 0, 0, 0],
];

describeWithBinding('a filter on UDP', () => {
  describe.each([undefined, 'native', 'node'] as const)('with the engine %s', (engine) => {
    it.each(['before', 'after'])('judges each datagram of a batch, attached %s the bind', async (when) => {
      const sender = owned(await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0', engine: 'native' }));
      const udp = owned(await UDPv4ClientSocketHandle.open({ engine }));
      if (when === 'after') await udp.bind('127.0.0.1:0');
      udp.protocol.attachFilter(ONLY_Y);
      udp.protocol.detachFilter();
      udp.protocol.attachFilter(ONLY_Y);
      if (when === 'before') await udp.bind('127.0.0.1:0');
      await sender.writeManyTo(['y1', 'n2', 'n3', 'y4'].map((data) => ({ to: udp.local(), data })));
      expect([await udp.read(), await udp.read()].map(String)).toEqual(['y1', 'y4']);
      udp.protocol.detachFilter();
      await sender.writeTo(udp.local(), 'n5');
      expect(String(await udp.read())).toBe('n5');
    });
  });
});
