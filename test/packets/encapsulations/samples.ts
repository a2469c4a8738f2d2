import * as P from 'polysock/packets';
import * as E from 'polysock/packets/encapsulations';
import { unhex } from '../../support/bytes.ts';
import { data, ethernet, finished, ipv4, ipv6, MAC, tcp, udp } from '../inet/samples.ts';
import { layers } from '../support.ts';

/** A packet, its link type, and what tshark must find in it. */
export interface Sample {
  readonly name: string;
  readonly linkType: number;
  readonly build: () => P.Packet;
  readonly fields: Record<string, string>;
}

const sample = (name: string, build: () => P.Packet, fields = {}, linkType = 1): Sample => ({
  name,
  linkType,
  build: () => finished(build()),
  fields,
});

/** The name that tshark has for each type. The others are no protocol of their own there. */
const PROTOCOLS: Record<string, string> = {
  ARPPacket: 'arp',
  CiscoHDLCPacket: 'chdlc',
  ERSPAN1Packet: 'erspan',
  ERSPAN2Packet: 'erspan',
  ERSPAN3Packet: 'erspan',
  EthernetPacket: 'eth',
  GenevePacket: 'geneve',
  GREPacket: 'gre',
  GTPPacket: 'gtp',
  ICMPPacket: 'icmp',
  ICMPv6Packet: 'icmpv6',
  IPv4Packet: 'ip',
  IPv6Packet: 'ipv6',
  LLCPacket: 'llc',
  MPLSPacket: 'mpls',
  NFLOGPacket: 'nflog',
  PPPoEDiscoveryPacket: 'pppoed',
  PPPoEPacket: 'pppoes',
  PPPPacket: 'ppp',
  PseudowirePacket: 'pwethcw',
  RadiotapPacket: 'radiotap',
  SCTPPacket: 'sctp',
  TCPPacket: 'tcp',
  UDPPacket: 'udp',
  VLANPacket: 'vlan',
  VXLANPacket: 'vxlan',
  WLANPacket: 'wlan',
};

export const ourProtocols = (packet: P.Packet): string =>
  layers(packet)
    .flatMap(({ typeName }) => PROTOCOLS[typeName] ?? [])
    .join(':')
    .replace(/(mpls:)+/g, 'mpls:');

export const theirProtocols = (row: Record<string, string> = {}): string =>
  (row['frame.protocols'] ?? '')
    .replace(/_centrino/g, '')
    .split(':')
    .filter((name) => Object.values(PROTOCOLS).includes(name))
    .join(':');

export const inUDP = (destinationPort = 0) =>
  P.UDPPacket.createAfter(ipv4()).assign({ sourcePort: 50_000, destinationPort });
export const inGRE = () => P.GREPacket.createAfter(ipv4());
const ip = (outer: P.Packet) => udp(ipv4(outer));
// tshark overlooks a pseudowire's control word if what follows could be a known maker's address.
const frame = (outer: P.Packet) => ip(outer.append(ethernet().assign({ destination: '02:aa:fe:fe:fe:02' })));
const label = (outer: P.Packet, label = 100) => E.MPLSPacket.createAfter(outer).assign({ label, ttl: 9 });
const snap = (outer: P.Packet) => ip(P.SNAPPacket.createAfter(P.LLCPacket.createAfter(outer)));
const wlan = (outer: P.Packet) => E.WLANPacket.createAfter(outer).assign({ address2: MAC });
const ppp = (outer: P.Packet) => E.PPPPacket.createAfter(outer);

function sctp(packet: E.SCTPPacket) {
  const { data, sack } = E.SCTPChunks;
  packet.assign({ sourcePort: 40_000, destinationPort: 40_001, verificationTag: 7 });
  packet.chunks.push(
    { type: 11 },
    { body: { layout: sack, value: { cumulativeTSN: 5, gaps: [{ start: 2, end: 3 }], duplicates: [4] } } },
    { flags: 3, body: { layout: data, value: { tsn: 8, userData: unhex('6162636465') } } },
    { flags: 3, body: { layout: data, value: { tsn: 9, userData: unhex('61') } } },
  );
  return packet;
}
const SCTP = {
  'sctp.checksum.status': '1',
  'sctp.chunk_type': '11,3,0,0',
  'sctp.chunk_length': '4,24,21,17',
  'sctp.data_tsn_raw': '8,9',
  'sctp.sack_gap_block_end': '3',
};

export const samples: Sample[] = [
  sample('VXLAN', () => frame(E.VXLANPacket.createAfter(inUDP()).assign({ vni: 70_000 })), {
    'vxlan.vni': '70000',
    'udp.dstport': '4789,40001',
  }),
  sample('MPLS in VXLAN-GPE', () => ip(label(E.VXLANGPEPacket.createAfter(inUDP()))), {
    'vxlan.next_proto': '5',
  }),
  sample(
    'Geneve',
    () =>
      frame(
        E.GenevePacket.createAfter(inUDP()).assign({
          vni: 11,
          options: [{ class: 0xff01, type: 0x81, data: unhex('01020304') }, { class: 0xff02 }],
        }),
      ),
    { 'geneve.vni': '0x00000b', 'geneve.option.class': '0xff01,0xff02', 'geneve.flags.critical': '1' },
  ),
  sample('GTP-U', () => udp(ipv6(E.GTPPacket.createAfter(inUDP()).assign({ teid: 5 }))), {
    'gtp.teid': '0x00000005',
  }),
  sample(
    'GTP-U with every field, set last',
    () => {
      const gtp = E.GTPPacket.createAfter(inUDP(2123));
      ip(gtp);
      return gtp.assign({
        sequenceNumber: 258,
        npduNumber: 3,
        extensions: [{ type: 0x85, data: unhex('1009') }],
      });
    },
    { 'gtp.seq_number': '0x0102', 'gtp.npdu_number': '0x03', 'gtp.ext_hdr.pdu_ses_con.qos_flow_id': '9' },
  ),
  sample('GTP in TCP', () =>
    ip(E.GTPPacket.createAfter(tcp(ipv4()).assign({ destinationPort: 0, syn: false }))),
  ),
  sample('ERSPAN I', () => frame(E.ERSPAN1Packet.createAfter(inGRE().assign({ sequenceNumber: 1 })))),
  sample(
    'ERSPAN II',
    () => frame(E.ERSPAN2Packet.createAfter(inGRE()).assign({ sessionId: 600, index: 77 })),
    {
      'erspan.spanid': '600',
      'erspan.index': '77',
    },
  ),
  sample(
    'ERSPAN III',
    () =>
      frame(
        E.ERSPAN3Packet.createAfter(inGRE()).assign({
          hardwareId: 33,
          egress: true,
          platformData: new Uint8Array(8),
        }),
      ),
    { 'erspan.hw': '33', 'erspan.direction': '1' },
  ),
  sample('two labels', () => ip(label(label(ethernet()), 200)), {
    'mpls.label': '100,200',
    'mpls.bottom': '0,1',
  }),
  sample('multicast MPLS', () => ip(label(ethernet().assign({ type: 0x8848 }))), { 'eth.type': '0x8848' }),
  sample('MPLS in UDP', () => ip(label(inUDP()))),
  sample('MPLS in IP', () => ip(label(ipv6()))),
  sample('MPLS in GRE', () => ip(label(inGRE()))),
  sample('a pseudowire', () => frame(E.PseudowirePacket.createAfter(label(ethernet())))),
  sample('PPPoE', () => udp(ipv6(ppp(E.PPPoEPacket.createAfter(ethernet()).assign({ sessionId: 3 })))), {
    'pppoe.session_id': '0x0003',
  }),
  sample(
    'PPPoE discovery',
    () =>
      E.PPPoEDiscoveryPacket.createAfter(ethernet()).assign({
        code: 9,
        tags: [{ type: 0x101, data: unhex('6162') }],
      }),
    { 'pppoed.tags.service_name': 'ab' },
  ),
  sample('PPP in GRE', () => ip(ppp(inGRE().assign({ version: 1, key: 4 })).assign({ hasAddress: true }))),
  sample('802.11 in GRE', () => snap(wlan(inGRE()))),
  sample('802.11 in Ethernet', () => snap(wlan(ethernet()))),
  sample('SCTP', () => sctp(E.SCTPPacket.createAfter(ipv4())), SCTP),
  sample('SCTP in UDP', () => sctp(E.SCTPPacket.createAfter(inUDP())), SCTP),
  sample('SCTP alone', () => sctp(E.SCTPPacket.create()), SCTP, 248),
  sample('MPLS in PPP', () => ip(label(E.PPPPacket.create())), { 'ppp.protocol': '0x0281' }, 9),
  sample('PPP with an address', () => ip(E.PPPPacket.create().assign({ hasAddress: true })), {}, 50),
  sample('PPPoE alone', () => ip(ppp(E.PPPoEPacket.create())), {}, 51),
  sample('PPP with a direction', () => ip(ppp(E.PPPDirectionPacket.create())), {}, 204),
  sample('cooked PPP', () => ip(ppp(P.SLLPacket.create())), {}, 113),
  sample('cooked radiotap', () => snap(wlan(E.RadiotapPacket.createAfter(P.SLL2Packet.create()))), {}, 276),
  sample('Cisco HDLC', () => ip(label(E.CiscoHDLCPacket.create())), {}, 104),
  sample('Cisco HDLC of BSD', () => ip(E.CiscoHDLCPacket.create()), {}, 112),
  sample(
    'NFLOG',
    () => udp(ipv6(E.NFLOGPacket.create().assign({ attributes: [{ type: 10, data: unhex('616200') }] }))),
    { 'nflog.prefix': 'ab', 'nflog.family': '10' },
    239,
  ),
  sample(
    '802.11 with every field',
    () => snap(E.WLANPacket.create().assign({ address4: MAC, qosControl: 5, htControl: 0 })),
    { 'wlan.sa': MAC, 'wlan.qos.tid': '5' },
    105,
  ),
  sample(
    'an encrypted frame',
    () => data(E.WLANPacket.create().assign({ protected: true, sequenceControl: 0x120 })),
    { 'wlan.seq': '18' },
    105,
  ),
  sample(
    'radiotap with a check sequence',
    () =>
      snap(wlan(E.RadiotapPacket.create().assign({ present: 0x2a, fieldData: unhex('1000 6c09a000 d0') }))),
    { 'radiotap.channel.freq': '2412', 'radiotap.dbm_antsignal': '-48' },
    127,
  ),
];
