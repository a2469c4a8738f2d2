import {
  DataPacket,
  DTCPHelloPacket,
  GREPacket,
  IPv4Packet,
  IPv6Packet,
  MPESection,
  PATSection,
  type Packet,
  PMTSection,
  SNDUPacket,
  TransportPacket,
  UDPPacket,
} from 'polysock/packets';
import { unhex } from '../../support/bytes.ts';

/** Gives integers below a limit, the same ones for the same seed. */
export function seeded(seed: number): (limit: number) => number {
  let state = seed;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

export function finalized<P extends Packet>(packet: P): P {
  packet.finalizeAll();
  return packet;
}

export function ipv4After(outer: Packet): IPv4Packet {
  return IPv4Packet.createAfter(outer).assign({ source: '192.0.2.1', destination: '192.0.2.2', ttl: 64 });
}

/** Makes the payload of `outer` a UDP datagram with `size` bytes, and finalizes. */
export function carrying<P extends Packet>(outer: P, size = 10, version: 4 | 6 = 4): P {
  const ip =
    version === 4
      ? ipv4After(outer)
      : IPv6Packet.createAfter(outer).assign({ source: '2001:db8::1', destination: '2001:db8::2' });
  DataPacket.createAfter(
    UDPPacket.createAfter(ip).assign({ sourcePort: 40001, destinationPort: 40002 }),
    size,
  );
  return finalized(outer);
}

export const route = { addressFamily: 0x0800, offset: 0, route: unhex('c0000201 c0000202') };

export const pat = (): PATSection =>
  finalized(
    PATSection.create().assign({ transportStreamId: 1, programs: [{ programNumber: 1, pid: 0x1000 }] }),
  );

export const pmt = (): PMTSection =>
  finalized(
    PMTSection.create().assign({
      programNumber: 1,
      pcrPid: 0x100,
      descriptors: [{ tag: 5, data: Buffer.from('HDMV') }],
      streams: [
        { streamType: 0x1b, pid: 0x100 },
        { streamType: 0x0f, pid: 0x101, descriptors: [{ tag: 10, data: Buffer.from('eng\0') }] },
      ],
    }),
  );

/** A valid packet of each type. */
export const samples = (): Packet[] => [
  carrying(GREPacket.create().assign({ checksum: 0, key: 1, sequenceNumber: 2, routing: [route] })),
  carrying(GREPacket.create().assign({ version: 1, key: 1, acknowledgmentNumber: 2 })),
  finalized(TransportPacket.create().assign({ adaptationField: { pcr: 1, privateData: unhex('0102') } })),
  pat(),
  pmt(),
  carrying(MPESection.create()),
  carrying(SNDUPacket.create().assign({ destination: '02:00:00:00:00:01' }), 5, 6),
  DTCPHelloPacket.create().assign({ feeds: ['192.0.2.1'] }),
];
