import { existsSync, readdirSync, readFileSync } from 'node:fs';
import {
  ARPPacket,
  type CaptureRecord,
  EthernetPacket,
  ICMPPacket,
  ICMPv6Packet,
  IPv4Packet,
  IPv6Packet,
  type Packet,
  RTPPacket,
  readCapture,
  TCPPacket,
  UDPPacket,
  VLANPacket,
} from 'polysock/packets';
import { describe, expect, it } from 'vitest';
import { parseTable } from '../../support/tshark.ts';
import { layers, publicCaptures } from '../support.ts';

const directory = publicCaptures();
const present = existsSync(directory);
const files = present ? readdirSync(directory).filter((name) => /\.pcap(ng)?(\.gz)?$/.test(name)) : [];

const hex = (value: number | undefined, digits: number) =>
  value === undefined ? undefined : `0x${value.toString(16).padStart(digits, '0')}`;

/** tshark lists a service tag under another name. */
function customerTag(packet: Packet) {
  const isService = (tag: Packet) => (tag.prev() as Packet & { type?: number }).type === 0x88a8;
  return layers(packet)
    .find((layer) => layer.is(VLANPacket) && !isService(layer))
    ?.as(VLANPacket);
}

function frameRow({ packet, timeNs, wireSize, data }: CaptureRecord) {
  const [eth, ip, ip6] = [packet.find(EthernetPacket), packet.find(IPv4Packet), packet.find(IPv6Packet)];
  const [udp, tcp] = [packet.find(UDPPacket), packet.find(TCPPacket)];
  // Of the 8 bytes of a segment that an ICMP error quotes, tshark lists only the ports.
  const whole = tcp?.cursor.check(20) ? tcp : undefined;
  return {
    'frame.time_epoch': timeNs
      ?.toString()
      .padStart(10, '0')
      .replace(/\d{9}$/, '.$&'),
    'frame.len': wireSize,
    'frame.cap_len': data.length,
    'eth.src': eth?.source,
    'eth.dst': eth?.destination,
    'vlan.id': customerTag(packet)?.vlanId,
    'arp.opcode': packet.find(ARPPacket)?.opcode,
    'ip.src': ip?.source,
    'ip.dst': ip?.finalDestination,
    'ip.ttl': ip?.ttl,
    'ip.proto': ip?.protocol,
    'ipv6.src': ip6?.source,
    'ipv6.dst': ip6?.destination,
    'ipv6.hlim': ip6?.hopLimit,
    'icmp.type': packet.find(ICMPPacket)?.type,
    'icmpv6.type': packet.find(ICMPv6Packet)?.type,
    'udp.srcport': udp?.sourcePort,
    'udp.dstport': udp?.destinationPort,
    'udp.length': udp?.length,
    'tcp.srcport': tcp?.sourcePort,
    'tcp.dstport': tcp?.destinationPort,
    'tcp.seq_raw': whole?.sequenceNumber,
    'tcp.flags': hex(whole?.flags, 4),
  };
}

function rtpRow({ packet }: CaptureRecord) {
  const rtp = packet.findOrThrow(UDPPacket).parseNextAs(RTPPacket);
  return {
    'rtp.version': rtp.version,
    'rtp.padding': Number(rtp.hasPadding),
    'rtp.ext': Number(rtp.hasExtension),
    'rtp.cc': rtp.csrcCount,
    'rtp.marker': Number(rtp.marker),
    'rtp.p_type': rtp.payloadType,
    'rtp.seq': rtp.sequenceNumber,
    'rtp.timestamp': rtp.timestamp,
    'rtp.ssrc': hex(rtp.ssrc, 8),
  };
}

async function rowsOf(file: string, toRow: (record: CaptureRecord) => object) {
  const rows: object[] = [];
  for await (const record of readCapture(directory + file))
    rows.push(
      Object.fromEntries(Object.entries(toRow(record)).map(([name, value]) => [name, String(value ?? '')])),
    );
  return rows;
}

/** Without the rows of custom blocks, which are not packets. */
function table(name: string) {
  return parseTable(readFileSync(directory + name, 'utf8'))
    .filter((row) => row['frame.protocols'] !== 'data')
    .map(({ 'frame.number': _number, 'frame.protocols': _protocols, ...values }) => values);
}

describe('captures of real traffic', () => {
  it('are there', ({ skip }) => {
    if (!present) skip('the sample captures are not beside the checkout');
    expect(files).not.toEqual([]);
  });

  it.for(files)("%s gives tshark's values", async (file) => {
    expect(await rowsOf(file, frameRow)).toEqual(table(`${file}.tsv`));
  });

  it.for(files.filter((file) => existsSync(`${directory}${file}.rtp.tsv`)))(
    "%s gives tshark's RTP values",
    async (file) => {
      expect(await rowsOf(file, rtpRow)).toEqual(table(`${file}.rtp.tsv`));
    },
  );

  it.for(files)('%s shows truncation only where bytes are missing', async (file) => {
    for await (const { packet, length, data } of readCapture(directory + file)) {
      const text = packet.dump();
      const whole = length === data.length && !packet.find(ICMPPacket)?.next()?.is(IPv4Packet);
      expect(text).toContain(packet.last().typeName);
      if (whole) expect(text).not.toContain('truncated');
    }
  });
});
