import * as P from 'polysock/packets';

export const MAC = '02:00:00:00:00:01';
export const RTP_PORT = 5004;
const PORTS = { sourcePort: 40_000, destinationPort: 40_001 };

export const ethernet = () =>
  P.EthernetPacket.create().assign({ source: MAC, destination: '02:00:00:00:00:02' });
export const ipv4 = (outer: P.Packet = ethernet()) =>
  P.IPv4Packet.createAfter(outer).assign({ ttl: 64, source: '192.0.2.1', destination: '192.0.2.2' });
export const ipv6 = (outer: P.Packet = ethernet()) =>
  P.IPv6Packet.createAfter(outer).assign({
    hopLimit: 255,
    source: '2001:db8::1',
    destination: '2001:db8::2',
  });
export const data = (outer: P.Packet, size = 21) =>
  P.DataPacket.createAfter(outer, new Uint8Array(size).fill(0x61));
export const udp = (outer: P.Packet) => data(P.UDPPacket.createAfter(outer).assign(PORTS));
export const tcp = (outer: P.Packet) =>
  P.TCPPacket.createAfter(outer).assign({ ...PORTS, syn: true, window: 1000 });
export const icmp = (layout: P.AnyParser, value: object = {}) =>
  P.ICMPPacket.createAfter(ipv4()).assign({ message: { layout, value: value as never } });
export const icmpv6 = (layout: P.AnyParser, value: object = {}) =>
  P.ICMPv6Packet.createAfter(ipv6()).assign({ message: { layout, value: value as never } });

/** The whole chain that this layer is in, finalized. */
export function finished(packet: P.Packet): P.Packet {
  packet.first().finalizeAll();
  return packet.first();
}

/** A packet, and some of what tshark must find in it. */
export interface Sample {
  readonly name: string;
  readonly protocols: string;
  readonly build: () => P.Packet;
  readonly fields: Record<string, string>;
}

const sample = (name: string, protocols: string, build: () => P.Packet, fields = {}): Sample => ({
  name,
  protocols,
  build: () => finished(build()),
  fields,
});

const { ICMPMessages: v4, ICMPv6Messages: v6, NDOptions: nd } = P;
const sourceAddress = { layout: nd.sourceAddress, value: { address: MAC } };
const echo = { identifier: 7, sequenceNumber: 9 };

function rtp() {
  const packet = P.RTPPacket.createAfter(
    P.UDPPacket.createAfter(ipv4()).assign({ ...PORTS, destinationPort: RTP_PORT }),
  );
  data(packet);
  packet.assign({
    csrcs: [1, 2],
    extension: { profile: 5, data: new Uint8Array(8) },
  });
  packet.paddingSize = 3;
  return packet;
}

/** Ethernet frames that between them hold every default type that Ethernet can carry. */
export const samples: Sample[] = [
  sample('UDP in IPv4', 'ip:udp', () => udp(ipv4()), {
    'udp.checksum.status': '1',
    'ip.checksum.status': '1',
  }),
  sample('UDP in IPv6', 'ipv6:udp', () => udp(ipv6()), { 'udp.checksum.status': '1' }),
  sample('TCP in IPv6', 'ipv6:tcp', () => data(tcp(ipv6())), { 'tcp.checksum.status': '1' }),
  sample('empty IPv6', 'ipv6', () => ipv6(), { 'ipv6.nxt': '59' }),
  sample('tunnels', 'ip:ipv6:ip:udp', () => udp(ipv4(ipv6(ipv4())))),
  sample('bridged', 'eth:ethertype:eth:ethertype:ip', () => udp(ipv4(ethernet().append(ethernet())))),
  sample(
    'VLAN',
    'vlan:ethertype:ip',
    () => udp(ipv4(P.VLANPacket.createAfter(ethernet()).assign({ vlanId: 9 }))),
    { 'vlan.id': '9' },
  ),
  sample('service tag', 'ieee8021ad:ethertype:vlan', () =>
    udp(ipv4(P.VLANPacket.createAfter(P.VLANPacket.createAfter(ethernet().assign({ type: 0x88a8 }))))),
  ),
  sample('LLC and SNAP', 'llc:ip:udp', () =>
    udp(ipv4(P.SNAPPacket.createAfter(P.LLCPacket.createAfter(ethernet())))),
  ),
  sample(
    'Cisco metadata',
    'cmd:ethertype:ip:udp',
    () => udp(ipv4(P.CiscoMetadataPacket.createAfter(ethernet()).assign({ securityGroup: 12 }))),
    { 'cmd.sgt': '12' },
  ),
  sample(
    'Cisco metadata in GRE',
    'gre:cmd:ip:udp',
    () =>
      udp(
        ipv4(
          P.CiscoMetadataPacket.createAfter(P.GREPacket.createAfter(ipv4())).assign({ securityGroup: 12 }),
        ),
      ),
    { 'cmd.sgt': '12' },
  ),
  sample(
    'ARP',
    'arp',
    () =>
      P.ARPPacket.createAfter(ethernet()).assign({
        senderHardwareAddress: MAC,
        targetProtocolAddress: '192.0.2.2',
      }),
    { 'arp.src.hw_mac': MAC, 'arp.dst.proto_ipv4': '192.0.2.2' },
  ),
  sample(
    'IPv4 options',
    'ip:udp',
    () =>
      udp(
        ipv4().assign({
          options: [
            { layout: P.IPv4Options.routerAlert },
            { layout: P.IPv4Options.looseSourceRoute, value: { addresses: ['192.0.2.9'] } },
          ],
        }),
      ),
    { 'ip.opt.ra': '0', 'udp.checksum.status': '1' },
  ),
  sample(
    'TCP options',
    'ip:tcp',
    () =>
      tcp(ipv4()).assign({
        options: [
          { layout: P.TCPOptions.maxSegmentSize, value: { size: 1460 } },
          { layout: P.TCPOptions.windowScale, value: { shift: 7 } },
          { layout: P.TCPOptions.sackPermitted },
          { layout: P.TCPOptions.timestamps },
        ],
      }),
    { 'tcp.options.mss_val': '1460', 'tcp.checksum.status': '1' },
  ),
  sample('hop-by-hop', 'ipv6.hopopts:udp', () =>
    udp(
      P.IPv6HopByHopPacket.createAfter(ipv6()).assign({ options: [{ layout: P.IPv6Options.routerAlert }] }),
    ),
  ),
  sample('destination options', 'ipv6.dstopts:udp', () =>
    udp(P.IPv6DestinationOptionsPacket.createAfter(ipv6())),
  ),
  sample(
    'routing',
    'ipv6.routing:udp',
    () =>
      udp(
        P.IPv6RoutingPacket.createAfter(ipv6()).assign({
          routingType: 2,
          segmentsLeft: 1,
          addresses: ['2001:db8::9'],
        }),
      ),
    { 'udp.checksum.status': '1' },
  ),
  sample('fragment header', 'ipv6.fraghdr:udp', () => udp(P.IPv6FragmentPacket.createAfter(ipv6()))),
  sample('authentication header', 'ah:udp', () =>
    udp(P.AuthenticationHeaderPacket.createAfter(ipv6()).assign({ integrityCheck: new Uint8Array(12) })),
  ),
  sample('ICMP echo', 'icmp', () => data(icmp(v4.echoRequest, echo)), {
    'icmp.seq': '9',
    'icmp.checksum.status': '1',
  }),
  sample('ICMP timestamp', 'icmp', () => icmp(v4.timestampReply, { transmitMs: 5 }), {
    'icmp.transmit_timestamp': '5',
  }),
  ...(['unreachable', 'sourceQuench', 'redirect', 'timeExceeded', 'parameterProblem'] as const).map((name) =>
    sample(`ICMP ${name}`, 'icmp:ip:udp', () => udp(ipv4(icmp(v4[name])))),
  ),
  sample('ICMPv6 echo', 'icmpv6', () => data(icmpv6(v6.echoReply, echo)), {
    'icmpv6.echo.sequence_number': '9',
    'icmpv6.checksum.status': '1',
  }),
  ...(['unreachable', 'packetTooBig', 'timeExceeded', 'parameterProblem'] as const).map((name) =>
    sample(`ICMPv6 ${name}`, 'icmpv6:ipv6:udp', () => udp(ipv6(icmpv6(v6[name])))),
  ),
  sample(
    'MLDv2 query',
    'icmpv6',
    () => icmpv6(v6.mldQuery, { version2: { robustness: 2, sources: ['::1', '::2'] } }),
    { 'icmpv6.mld.source_address': '::1,::2', 'icmpv6.mld.flag.qrv': '2' },
  ),
  sample(
    'MLDv2 report',
    'icmpv6',
    () =>
      icmpv6(v6.mldv2Report, {
        records: [
          { type: 1, multicastAddress: 'ff02::7', sources: ['::1'], auxiliaryData: new Uint8Array(4) },
          { type: 4, multicastAddress: 'ff02::8' },
        ],
      }),
    { 'icmpv6.mldr.mar.multicast_address': 'ff02::7,ff02::8' },
  ),
  sample('router solicitation', 'icmpv6', () => icmpv6(v6.routerSolicitation, { options: [sourceAddress] }), {
    'icmpv6.opt.linkaddr': MAC,
  }),
  sample(
    'router advertisement',
    'icmpv6',
    () =>
      icmpv6(v6.routerAdvertisement, {
        options: [
          { layout: nd.mtu, value: { mtu: 1280 } },
          { layout: nd.prefixInformation, value: { prefix: '2001:db8::', prefixLength: 64 } },
          { layout: nd.dnsServers, value: { servers: ['::53'] } },
        ],
      }),
    { 'icmpv6.opt.mtu': '1280', 'icmpv6.opt.prefix': '2001:db8::', 'icmpv6.opt.rdnss': '::53' },
  ),
  sample(
    'neighbour solicitation',
    'icmpv6',
    () =>
      icmpv6(v6.neighbourSolicitation, {
        target: '::7',
        options: [{ type: 14, data: new Uint8Array(6) }, sourceAddress],
      }),
    { 'icmpv6.nd.ns.target_address': '::7', 'icmpv6.opt.linkaddr': MAC },
  ),
  sample('neighbour advertisement', 'icmpv6', () => icmpv6(v6.neighbourAdvertisement, { solicited: true }), {
    'icmpv6.nd.na.flag': '0x40000000',
  }),
  sample('redirect', 'icmpv6:ipv6:udp', () =>
    icmpv6(v6.redirect, {
      options: [
        {
          layout: nd.redirectedHeader,
          value: { data: finished(data(udp(ipv6()).prevOrThrow(), 16)).payload },
        },
      ],
    }),
  ),
  sample('RTP', 'udp:rtp', rtp, {
    'rtp.padding.count': '3',
    'rtp.ext.len': '2',
    'rtp.cc': '2',
    'rtp.payload': '61'.repeat(21),
  }),
];
