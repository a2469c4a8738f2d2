import * as P from 'polysock/packets';
import { describe, expect, it } from 'vitest';
import { data, finished, icmp, ipv4, ipv6, tcp, udp } from './samples.ts';

const KEPT = 40;
const CONTENTS = Object.entries<(outer: P.Packet) => P.Packet>({
  UDP: udp,
  TCP: (outer) => data(tcp(outer)),
  ICMP: (outer) => data(P.ICMPPacket.createAfter(outer)),
  ICMPv6: (outer) => data(P.ICMPv6Packet.createAfter(outer)),
  GRE: (outer) => data(P.GREPacket.createAfter(outer).assign({ checksum: 0 })),
  tunnel: (outer) => udp(P.IPv4Packet.createAfter(outer)),
});

/** Finalizes a long packet, and gives the start of its payload. */
function startOf(carrier: P.Packet, fill: (outer: P.Packet) => P.Packet): Uint8Array {
  fill(carrier);
  carrier.last().insert(0, new Uint8Array(100).fill(7));
  finished(carrier);
  return carrier.payload.slice(0, KEPT);
}

describe.for(CONTENTS)('finalizing leaves the start of %s alone', ([, fill]) => {
  it('in a first IPv4 fragment', () => {
    const whole = ipv4();
    const start = startOf(whole, fill);
    const first = P.IPv4Packet.parse(whole.data.subarray(0, 20 + KEPT)).assign({ moreFragments: true });
    first.finalizeAll();
    expect([first.payload, first.length, first.validateChecksum()]).toEqual([start, 20 + KEPT, true]);
  });

  it('in a first IPv6 fragment', () => {
    const ip = ipv6();
    const start = startOf(P.IPv6FragmentPacket.createAfter(ip), fill);
    const first = P.IPv6Packet.parse(ip.data.subarray(0, 48 + KEPT));
    const fragment = first.findOrThrow(P.IPv6FragmentPacket).assign({ moreFragments: true });
    first.finalizeAll();
    expect([fragment.payload, first.payloadLength]).toEqual([start, 8 + KEPT]);
  });

  it('in an ICMP error', () => {
    const whole = ipv4();
    startOf(whole, fill);
    const quote = whole.data.slice(0, 20 + KEPT);
    const error = icmp(P.ICMPMessages.timeExceeded);
    P.IPv4Packet.createAfter(error, quote);
    finished(error);
    expect(error.payload).toEqual(quote);
  });
});

it('an IPv6 fragment that is the whole packet is finalized', () => {
  const frame = finished(udp(P.IPv6FragmentPacket.createAfter(ipv6())));
  const datagram = frame.findOrThrow(P.UDPPacket);
  expect([datagram.length, datagram.checksum > 0]).toEqual([datagram.size, true]);
});
