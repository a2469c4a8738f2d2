import { existsSync, readdirSync } from 'node:fs';
import * as P from 'polysock/packets';
import { describe, expect, it } from 'vitest';
import { hex, unhex } from '../../support/bytes.ts';
import { layers, names, publicCaptures } from '../support.ts';
import { data, ethernet, finished, icmp, ipv4, ipv6, tcp, udp } from './samples.ts';

function expectUnchanged(packet: P.Packet, options?: P.FinalizeOptions): void {
  const before = hex(packet.data);
  packet.finalizeAll(options);
  expect(hex(packet.data)).toBe(before);
}

const isValid = (layer: P.Packet) => (layer as Partial<P.UDPPacket>).validateChecksum?.() ?? true;

describe('a failure changes nothing', () => {
  it.for(Object.entries({ ipv4, ipv6 }))('in a segment too long for %s', ([, ip]) => {
    const frame = data(tcp(ip()), 70_000).first();
    const before = hex(frame.data);
    expect(() => frame.finalizeAll()).toThrow(RangeError);
    expect(hex(frame.data)).toBe(before);
  });

  it('after a hook has resized borrowed bytes and discarded layers', () => {
    const Failing = P.definePacket(
      'Failing',
      { mark: P.uint8 },
      {
        finalize(packet) {
          packet.mark = 9;
          P.DataPacket.createAfter(packet, 100);
          throw new Error('no');
        },
      },
    );
    const bytes = Uint8Array.of(1, 2, 3);
    const packet = Failing.view(bytes);
    const inner = packet.nextOrThrow();
    expect(() => packet.finalizeThis()).toThrow('no');
    expect([hex(packet.data), hex(inner.data), packet.next() === inner]).toEqual(['010203', '0203', true]);
    packet.mark = 7;
    expect([...bytes]).toEqual([7, 2, 3]);
  });
});

describe('more than 65,535 bytes', () => {
  it.for(Object.entries({ ipv4, ipv6 }))('keep the length 0 of a captured %s segment', ([, ip]) => {
    const small = finished(tcp(ip()));
    small.find(P.IPv4Packet)?.assign({ length: 0 });
    small.find(P.IPv6Packet)?.assign({ payloadLength: 0 });
    const frame = P.EthernetPacket.parse(Buffer.concat([small.data, Buffer.alloc(70_000, 1)]));
    frame.finalizeAll();
    expect(frame.find(P.IPv4Packet)?.length ?? frame.find(P.IPv6Packet)?.payloadLength).toBe(0);
    expect([frame.last().size, layers(frame).every(isValid)]).toEqual([70_000, true]);
    expectUnchanged(frame);
  });

  it('make a jumbogram, whose option gives the length', () => {
    const options = P.IPv6HopByHopPacket.createAfter(ipv6());
    options.assign({ options: [{ layout: P.IPv6Options.jumboPayload, value: { length: 0 } }] });
    const built = finished(data(P.UDPPacket.createAfter(options), 70_000));
    const frame = P.EthernetPacket.parse(Buffer.concat([built.data, unhex('01020304')]));
    const [ip, datagram] = [frame.findOrThrow(P.IPv6Packet), frame.findOrThrow(P.UDPPacket)];
    expect([ip.payloadLength, datagram.length, ip.payload.length]).toEqual([0, 0, 70_016]);
    expect([datagram.checksum > 0, datagram.validateChecksum()]).toEqual([true, true]);
    expectUnchanged(frame);
  });
});

describe.for(['000000000000', '000000000000 deadbeef'])(
  'the padding %s after an empty IPv6 packet',
  (padding) => {
    it.for([59, 0, 17, 253])('stays padding with next header %i', (nextHeader) => {
      const ip = finished(ipv6()).findOrThrow(P.IPv6Packet).assign({ nextHeader });
      const frame = P.EthernetPacket.parse(Buffer.concat([ip.first().data, unhex(padding)]));
      expect(names(frame)).toEqual(['EthernetPacket', 'IPv6Packet']);
      expectUnchanged(frame);
    });
  },
);

it('a quote that ends within a header is kept, although its IP length fits', () => {
  const error = icmp(P.ICMPMessages.sourceQuench);
  const quote = finished(tcp(ipv4())).findOrThrow(P.IPv4Packet).assign({ length: 28 }).data.slice(0, 28);
  P.IPv4Packet.createAfter(error, quote);
  finished(error);
  expect([error.payload, error.validateChecksum()]).toEqual([quote, true]);
});

describe('an absent UDP checksum', () => {
  it('is valid only where the nearest IP layer is IPv4', () => {
    const carriers = [ipv4(), ipv4(ipv6()), ipv6(), ipv6(ipv4())];
    expect(carriers.map((ip) => P.UDPPacket.createAfter(ip).validateChecksum())).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });

  it('stays absent on request, while one that is present is renewed', () => {
    const outer = P.UDPPacket.createAfter(ipv4());
    const inner = P.UDPPacket.createAfter(ipv4(outer)).assign({ checksum: 1 });
    outer.first().finalizeAll({ keepAbsentChecksum: true });
    expect([outer.checksum, outer.length, inner.checksum > 1, inner.validateChecksum()]).toEqual([
      0,
      36,
      true,
      true,
    ]);
    outer.finalizeThis();
    expect(outer.checksum).toBeGreaterThan(0);
  });

  it('is asked for with a checked option', () => {
    expect(() => ipv4().finalizeAll({ keep: true } as never)).toThrow('"keep"');
    expect(() => ipv4().finalizeAll({ keepAbsentChecksum: 1 } as never)).toThrow(TypeError);
  });
});

describe('the checksum behind an IPv6 extension header', () => {
  const address = (last: string) => `20010db8 00000000 00000000 000000${last}`;
  const { IPv6DestinationOptionsPacket: Options, IPv6RoutingPacket: Routing } = P;

  it.for<[string, P.PacketType, string, object]>([
    ['a home address', Options, `0002 01020000 c910 ${address('09')}`, { source: '2001:db8::9' }],
    ['a home address that is cut', Options, '0000 c910 00000000', {}],
    ['a mobile route', Routing, `0002 0201 00000000 ${address('09')}`, { destination: '2001:db8::9' }],
    ['a route that has ended', Routing, `0002 0200 00000000 ${address('09')}`, {}],
    [
      'a compressed route',
      Routing,
      '0001 0302 fe500000 07 0109 0000000000',
      { destination: '2001:db8::109' },
    ],
    [
      'segments and padding',
      Routing,
      `0007 0401 01000000 ${address('09')} ${address('02')} 0416 ${'00'.repeat(22)}`,
      { destination: '2001:db8::9' },
    ],
  ])('with %s covers the ends of the path', ([, Type, header, ends]) => {
    const routed = finished(udp(Type.createAfter(ipv6(), unhex(header))));
    const direct = finished(udp(ipv6().assign(ends)));
    const datagram = P.EthernetPacket.parse(routed.data).findOrThrow(P.UDPPacket);
    expect([datagram.checksum, datagram.validateChecksum()]).toEqual([
      direct.findOrThrow(P.UDPPacket).checksum,
      true,
    ]);
  });
});

describe('each key of a type is followed, and kept', () => {
  const ip = hex(finished(udp(ipv4())).nextOrThrow().data);
  const frame = hex(finished(udp(ipv4())).data);
  const macs = '00'.repeat(12);
  const cooked = '0000 0001 0006 0000000000000000';

  it.for<[string, P.PacketType, string, P.PacketType]>([
    ['an EtherType as a family', P.LoopbackPacket, `0f000800 ${ip}`, P.IPv4Packet],
    ['a family in the other half', P.LoopbackPacket, `00000200 ${ip}`, P.IPv4Packet],
    ['the old service tag', P.EthernetPacket, `${macs} 9100 0001 0800 ${ip}`, P.VLANPacket],
    ['reverse ARP', P.EthernetPacket, `${macs} 8035 ${hex(P.ARPPacket.create().data)}`, P.ARPPacket],
    ['jumbo LLC', P.EthernetPacket, `${macs} 8870 aaaa03 000000 0800 ${ip}`, P.LLCPacket],
    ['IP in LLC', P.LLCPacket, `060603 ${ip}`, P.IPv4Packet],
    ['cooked Ethernet', P.SLLPacket, `${cooked} 0003 ${frame}`, P.EthernetPacket],
    ['Ethernet in GRE', P.GREPacket, `0000 6400 ${frame}`, P.EthernetPacket],
    ['WCCP 1', P.GREPacket, `0000 883e ${ip}`, P.IPv4Packet],
    ['WCCP 2', P.GREPacket, `0000 883e 00000000 ${ip}`, P.IPv4Packet],
  ])('%s', ([, Type, bytes, Next]) => {
    const packet = Type.parse(unhex(bytes));
    expect(packet.next()?.typeName).toBe(Next.name);
    expectUnchanged(packet);
  });

  it('Ethernet in IP, and LLC as a link', () => {
    const outer = ipv6();
    outer.append(ethernet());
    expect(names(P.EthernetPacket.parse(finished(outer).data))[2]).toBe('EthernetPacket');
    expect([outer.nextHeader, P.linkTypes.lookup(100)]).toEqual([143, P.LLCPacket]);
  });

  it('unless the program registers its own', () => {
    using own = P.etherTypes.register(0x9100, P.RTPPacket);
    expect(P.etherTypes.lookup(own.key)).toBe(P.RTPPacket);
  });
});

describe.for(['captures', 'encapsulations'])('the public %s', (name) => {
  const directory = publicCaptures(name);

  it.skipIf(!existsSync(directory))(
    'can all be finalized, which leaves the sound ones as they are',
    async () => {
      let sound = 0;
      for (const file of readdirSync(directory).filter((one) => /\.pcap(ng)?(\.gz)?$/.test(one))) {
        for await (const record of P.readCapture(directory + file)) {
          const packet = record.packet.clone();
          // The checksums within a quote or a fragment cannot be checked, and are left alone.
          const chain = layers(packet);
          const end = chain.findIndex(
            (layer) => /^ICMP/.test(layer.typeName) || (layer as P.IPv4Packet).moreFragments,
          );
          const isSound =
            record.wireSize === record.data.length && chain.slice(0, end + 1 || undefined).every(isValid);
          packet.finalizeAll({ keepAbsentChecksum: true });
          if (isSound)
            expect(record.data.equals(packet.data), `${file}: ${hex(record.packet.data).slice(0, 200)}`).toBe(
              true,
            );
          sound += Number(isSound);
        }
      }
      expect(sound).toBeGreaterThan(100);
    },
  );
});
