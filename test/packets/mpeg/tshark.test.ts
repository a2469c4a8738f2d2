import { join } from 'node:path';
import {
  CaptureWriter,
  DataPacket,
  EthernetPacket,
  GREPacket,
  LLCPacket,
  MPESection,
  type Packet,
  packetize,
  RTPPacket,
  SNAPPacket,
  TransportPacket,
  UDPPacket,
} from 'polysock/packets';
import { expect, test } from 'vitest';
import { temporaryDirectory } from '../../support/temporary.ts';
import { describeWithTshark, fieldLines, WARNING } from '../../support/tshark.ts';
import { carrying, finalized, ipv4After, pat, pmt, route } from './support.ts';

const CHECKS = ['ip.check_checksum', 'udp.check_checksum', 'mpeg_sect.verify_crc'];
const GOOD = '1';

/** The fields of each frame, having checked that tshark objects to none. */
async function dissect(linkType: number, packets: Packet[], fields: string[]): Promise<string[][]> {
  const path = join(temporaryDirectory(), 'built.pcap');
  const writer = await CaptureWriter.open(path, { format: 'pcap', linkType });
  for (const { data } of packets) await writer.write(data);
  await writer.close();
  const args = ['-d', 'udp.port==5004,rtp', ...CHECKS.flatMap((check) => ['-o', `${check}:TRUE`])];
  const objections = ['_ws.malformed', '_ws.expert.severity', '_ws.expert.message'];
  const lines = fieldLines(path, [...objections, ...fields], args);
  return lines.map((line) => {
    const [malformed, severities = '', messages, ...values] = line.split('\t');
    expect(malformed, messages).toBe('');
    expect(Math.max(...severities.split(',').map(Number)), messages).toBeLessThan(WARNING);
    return values;
  });
}

// It has no dissector for ULE or for this DTCP.
describeWithTshark('tshark', () => {
  test('accepts GRE', async () => {
    const headers = [
      {},
      { checksum: 0, key: 7, sequenceNumber: 8 },
      { checksum: 0, routing: [route] },
      { version: 1, type: 0x880b, key: 9, acknowledgmentNumber: 3 },
    ];
    const frames = headers.map((header) => {
      const frame = EthernetPacket.create();
      const gre = GREPacket.createAfter(ipv4After(frame)).assign(header);
      if (gre.version === 0) carrying(gre, 11);
      return finalized(frame);
    });
    const fields = [
      'gre.checksum.status',
      'gre.key',
      'gre.sequence_number',
      'gre.key.call_id',
      'gre.ack_number',
    ];
    expect(await dissect(1, frames, [...fields, 'udp.checksum.status'])).toEqual([
      ['', '', '', '', '', GOOD],
      [GOOD, '0x00000007', '8', '', '', GOOD],
      [GOOD, '', '', '', '', GOOD],
      ['', '', '', '9', '3', ''],
    ]);
  });

  test('accepts a PAT, a PMT and a PCR', async () => {
    const clock = TransportPacket.create().assign({ pid: 0x100, adaptationField: { pcr: 0x123456789ab } });
    DataPacket.createAfter(clock, 0);
    const packets = [...packetize(pat(), { pid: 0 }), ...packetize(pmt(), { pid: 0x1000 }), finalized(clock)];
    const fields = [
      'mpeg_sect.crc.status',
      'mpeg_pat.prog_map_pid',
      'mpeg_pmt.stream.elementary_pid',
      'mp2t.af.pcr',
    ];
    expect(await dissect(243, packets, fields)).toEqual([
      [GOOD, '0x1000', '', ''],
      [GOOD, '', '0x0100,0x0101', ''],
      ['', '', '', '0x00000123456789ab'],
    ]);
  });

  test('accepts MPE in transport packets in RTP', async () => {
    const withLLC = MPESection.create();
    carrying(SNAPPacket.createAfter(LLCPacket.createAfter(withLLC)));
    const sections = [carrying(MPESection.create(), 500), carrying(MPESection.create(), 20, 6), withLLC];
    const frames = sections.map((mpe, index) => {
      mpe.destination = '02:03:04:05:06:07';
      const frame = EthernetPacket.create();
      const udp = UDPPacket.createAfter(ipv4After(frame)).assign({ sourcePort: 5004, destinationPort: 5004 });
      const packets = packetize(finalized(mpe), { pid: 0x200 + index });
      TransportPacket.createAfter(RTPPacket.createAfter(udp), Buffer.concat(packets.map(({ data }) => data)));
      return finalized(frame);
    });
    expect(
      await dissect(1, frames, ['mpeg_sect.crc.status', 'dvb_data_mpe.dst_mac', 'udp.checksum.status']),
    ).toEqual(Array(3).fill([GOOD, '02:03:04:05:06:07', `${GOOD},${GOOD}`]));
  });
});
