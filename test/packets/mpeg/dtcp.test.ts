import { DTCPHelloPacket } from 'polysock/packets';
import { describe, expect, test } from 'vitest';
import { hex } from '../../support/bytes.ts';
import { finalized } from './support.ts';

describe('DTCPHelloPacket', () => {
  test('announces IPv4 feeds behind a GRE tunnel', () => {
    const hello = DTCPHelloPacket.create().assign({
      sequenceNumber: 9,
      receiveCapable: true,
      feeds: ['192.0.2.1'],
    });
    expect(hex(finalized(hello).data)).toBe('11050009142f0100c0000201');
  });

  test('takes its IP version and count from the feeds', () => {
    const hello = DTCPHelloPacket.create().assign({ command: 'leave', feeds: ['192.0.2.1'] });
    const feeds = ['2001:db8::1', '2001:db8::2'];
    const parsed = DTCPHelloPacket.parse(hello.assign({ feeds }).data);
    expect([parsed.command, parsed.ipVersion, parsed.feedCount, parsed.size]).toEqual(['leave', 6, 2, 40]);
    expect(parsed.feeds.map(String)).toEqual(feeds);
    expect(hex(DTCPHelloPacket.create().assign({ feeds: parsed.feeds }).data.subarray(4))).toBe(
      hex(parsed.data.subarray(4)),
    );
  });

  test('refuses mixed families and too many feeds', () => {
    const hello = DTCPHelloPacket.create();
    expect(() => hello.assign({ feeds: ['192.0.2.1', '::1'] })).toThrow(TypeError);
    expect(() => hello.assign({ feeds: Array(256).fill('192.0.2.1') })).toThrow(RangeError);
    expect(hello.size).toBe(8);
  });
});
