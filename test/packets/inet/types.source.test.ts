import * as P from 'polysock/packets';
import { describe, expect, it, vi } from 'vitest';
import { unhex } from '../../support/bytes.ts';
import { names } from '../support.ts';
import { data, ethernet, finished, icmp, icmpv6, ipv4, ipv6, MAC, tcp, udp } from './samples.ts';

describe('loading', () => {
  it('one type works alone, and the bundle decodes deeper', async () => {
    const { data: bytes } = finished(udp(ipv4()));
    vi.resetModules();
    const { EthernetPacket } = await import('../../../src/packets/inet/ethernet.ts');
    expect(names(EthernetPacket.parse(bytes))).toEqual(['EthernetPacket', 'DataPacket']);
    await import('polysock/packets');
    expect(names(EthernetPacket.parse(bytes))).toEqual([
      'EthernetPacket',
      'IPv4Packet',
      'UDPPacket',
      'DataPacket',
    ]);
  });

  it.for(['arp', 'icmp', 'icmpv6', 'ipv4', 'ipv6', 'rtp', 'tcp', 'udp'])(
    '%s can be the first to load',
    async (file) => {
      vi.resetModules();
      const exported: Record<string, P.PacketType> = await import(`../../../src/packets/inet/${file}.ts`);
      const Type = Object.values(exported).find(
        ({ name }) => name?.toLowerCase() === `${file}packet`,
      ) as P.PacketType;
      expect(finished(Type.create()).size).toBe(Type.initialSize);
    },
  );
});

describe('registries', () => {
  it('registers each type under its key', () => {
    expect([0x6558, 0x8100, 0x88a8, 0x0800, 0x86dd, 0x0806].map((key) => P.etherTypes.lookup(key))).toEqual([
      P.EthernetPacket,
      P.VLANPacket,
      P.VLANPacket,
      P.IPv4Packet,
      P.IPv6Packet,
      P.ARPPacket,
    ]);
    expect([4, 41, 17, 6, 1, 58].map((key) => P.ipTypes.lookup(key))).toEqual([
      P.IPv4Packet,
      P.IPv6Packet,
      P.UDPPacket,
      P.TCPPacket,
      P.ICMPPacket,
      P.ICMPv6Packet,
    ]);
  });

  it('reads the bits of a VLAN tag', () => {
    const { priority, cfi, vlanId, type } = P.VLANPacket.parse(unhex('b123 0800'));
    expect([priority, cfi, vlanId, type]).toEqual([5, true, 0x123, 0x0800]);
  });

  it('finalizing sets keys and lengths', () => {
    const frame = finished(udp(ipv4(ipv6()))).as(P.EthernetPacket);
    const [outer, inner] = [frame.findOrThrow(P.IPv6Packet), frame.findOrThrow(P.IPv4Packet)];
    expect([
      frame.type,
      outer.nextHeader,
      outer.payloadLength,
      inner.protocol,
      inner.length,
      frame.find(P.UDPPacket)?.length,
    ]).toEqual([0x86dd, 4, 49, 17, 49, 29]);
    expect(finished(ipv6()).find(P.IPv6Packet)?.nextHeader).toBe(59);
  });

  it('only a first fragment has a transport layer', () => {
    const frame = finished(udp(ipv4().assign({ fragmentOffset: 1 })));
    expect(names(P.EthernetPacket.parse(frame.data))).toEqual(['EthernetPacket', 'IPv4Packet', 'DataPacket']);
  });
});

describe('Ethernet', () => {
  it.for([
    [1500, 'LLCPacket'],
    [1501, 'DataPacket'],
    [1535, 'DataPacket'],
    [1536, 'ARPPacket'],
  ] as const)('type/length %i leads to %s', ([type, name]) => {
    using _below = P.etherTypes.register(1535, P.ARPPacket);
    using _first = P.etherTypes.register(1536, P.ARPPacket);
    expect(P.EthernetPacket.create(60).assign({ type }).next()?.typeName).toBe(name);
  });

  it('new headers have their versions and sizes', () => {
    expect([
      P.IPv4Packet.create().data[0],
      P.IPv6Packet.create().version,
      P.TCPPacket.create().dataOffset,
    ]).toEqual([0x45, 6, 5]);
  });
});

describe('checksums', () => {
  it('IPv4 checks its header', () => {
    const ip = P.IPv4Packet.parse(unhex('4500 0073 0000 4000 4011 b861 c0a8 0001 c0a8 00c7'));
    expect([ip.validateChecksum(), ip.assign({ ttl: 1 }).validateChecksum()]).toEqual([true, false]);
  });

  it.for([P.UDPPacket, P.TCPPacket, P.ICMPv6Packet])('$name includes the pseudo-header', (Type) => {
    const ip = ipv6();
    const layer = Type.createAfter(ip);
    finished(layer);
    expect(layer.validateChecksum()).toBe(true);
    ip.source = ip.destination;
    expect(layer.validateChecksum()).toBe(false);
  });

  it('UDP accepts a stored zero, and writes a computed zero as 0xffff', () => {
    const datagram = P.UDPPacket.createAfter(ipv4());
    expect(datagram.validateChecksum()).toBe(true);
    finished(datagram);
    finished(datagram.assign({ sourcePort: datagram.checksum }));
    expect([datagram.checksum, datagram.validateChecksum()]).toEqual([0xffff, true]);
  });
});

describe('control protocols', () => {
  it('ARP leaves the padding of the link out', () => {
    const arp = P.ARPPacket.parse(
      unhex('0001 0800 06 04 0002 020000000001 c0000201 020000000002 c0000202 0000'),
    );
    expect([arp.opcode, `${arp.senderHardwareAddress}`, `${arp.targetProtocolAddress}`, arp.next()]).toEqual([
      2,
      MAC,
      '192.0.2.2',
      undefined,
    ]);
  });

  it('ARP gives other addresses as bytes', () => {
    const arp = P.ARPPacket.parse(unhex('0007 0800 01 04 0001 aa c0000201 bb c0000202'));
    expect([arp.targetHardwareAddress, `${arp.targetProtocolAddress}`]).toEqual([unhex('bb'), '192.0.2.2']);
    expect(arp.assign({ protocolType: 0x809b }).senderProtocolAddress).toEqual(unhex('c0000201'));
    expect(() => arp.assign({ senderHardwareAddress: MAC })).toThrow(TypeError);
  });

  it('ICMP notices a changed byte', () => {
    const ping = finished(data(icmp(P.ICMPMessages.echoRequest))).findOrThrow(P.ICMPPacket);
    expect([ping.type, ping.validateChecksum(), ping.assign({ code: 1 }).validateChecksum()]).toEqual([
      8,
      true,
      false,
    ]);
  });

  describe.for([
    ['ICMP', () => icmp(P.ICMPMessages.timeExceeded), ipv4, P.IPv4Packet],
    ['ICMPv6', () => icmpv6(P.ICMPv6Messages.timeExceeded), ipv6, P.IPv6Packet],
  ] as const)('an %s error', ([, error, ip, IP]) => {
    it.for([udp, (outer: P.Packet) => data(tcp(outer))])(
      'keeps a cut quote when finalized (%#)',
      (transport) => {
        for (const kept of [-4, 0, 8, 24]) {
          const quote = finished(transport(ip())).payload.slice(0, IP.initialSize + kept);
          const message = error();
          IP.createAfter(message, quote);
          finished(message);
          expect([message.payload, message.validateChecksum()]).toEqual([quote, true]);
        }
      },
    );
  });

  it('extensions after a quote are not part of it', () => {
    const error = P.ICMPPacket.parse(unhex(`0b00 0000 0020 0000 ${'00'.repeat(128)} 2000 dfff`));
    expect(error.payload).toHaveLength(128);
  });

  it('tells the versions of an MLD query apart', () => {
    const query = (tail: string) => P.ICMPv6Packet.parse(unhex(`8200 0000 ${'00'.repeat(20)} ${tail}`));
    expect(query('').message.as(P.ICMPv6Messages.mldQuery)?.version2).toBeUndefined();
    expect(query('').dump()).not.toContain('truncated');
    expect(query('027d 0000').message.as(P.ICMPv6Messages.mldQuery)?.version2?.queryIntervalCode).toBe(125);
  });

  it('neighbour discovery options fill whole units, and resolve through their registry', () => {
    const nonce = P.composite({ value: P.bytes(6) });
    using _ = P.ndOptionTypes.register(14, nonce);
    const { options } = P.ICMPv6Packet.create().message.select(P.ICMPv6Messages.routerSolicitation);
    options.push(
      { type: 200, data: new Uint8Array(7) },
      { type: 14, data: unhex('010203040506') },
      { layout: P.NDOptions.sourceAddress, value: { address: new Uint8Array(8) } },
    );
    expect([...options].map(({ type, data }) => [type, data.length])).toEqual([
      [200, 14],
      [14, 6],
      [1, 14],
    ]);
    expect(options.at(1)?.body?.as(nonce)?.value).toEqual(unhex('010203040506'));
    expect(options.at(2)?.body?.as(P.NDOptions.sourceAddress)?.address).toEqual(new Uint8Array(14));
  });

  it('RTP finds its payload by type, between extension and padding', () => {
    using _ = P.rtpPayloadTypes.register(96, P.VLANPacket);
    const rtp = P.RTPPacket.parse(
      unhex('b1e0 0001 00000002 00000003 00000004 bede 0001 aabbccdd 00051234 0002'),
    );
    expect([rtp.marker, [...rtp.csrcs], rtp.extension?.data]).toEqual([true, [4], unhex('aabbccdd')]);
    expect([rtp.paddingSize, rtp.next()?.size, rtp.find(P.VLANPacket)?.vlanId]).toEqual([2, 4, 5]);
    expect(() => Object.assign(rtp, { paddingSize: 256 })).toThrow(RangeError);
  });

  it('RTP keeps the layer within when its padding changes, and loses its extension to null', () => {
    const rtp = P.RTPPacket.create().assign({ extension: { profile: 1 } });
    const content = P.DataPacket.createAfter(rtp, unhex('aa'));
    rtp.paddingSize = 2;
    rtp.paddingSize = 4;
    expect(rtp.next()).toBe(content);
    expect(rtp.assign({ extension: null }).data).toEqual(unhex('a000 0000 00000000 00000000 aa 00000004'));
  });

  it('an 802.3 frame gets its length', () => {
    expect(finished(data(P.LLCPacket.createAfter(ethernet()))).as(P.EthernetPacket).type).toBe(24);
  });
});
