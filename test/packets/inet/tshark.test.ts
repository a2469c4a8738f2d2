import {
  IPv4Packet,
  LoopbackPacket,
  type Packet,
  RawIPPacket,
  SLL2Packet,
  SLLPacket,
  UDPPacket,
} from 'polysock/packets';
import { expect, it } from 'vitest';
import { describeWithTshark, dissect, WARNING } from '../../support/tshark.ts';
import { finished, ipv4, ipv6, RTP_PORT, samples, udp } from './samples.ts';

const STATUSES = ['ip', 'udp', 'tcp', 'icmp', 'icmpv6'].map((name) => `${name}.checksum.status`);
const COMMON = ['frame.protocols', '_ws.malformed', '_ws.expert.severity', '_ws.expert.message', ...STATUSES];

/** What tshark holds against a frame. */
function faults(row: Record<string, string> = {}): unknown[] {
  const warned = row['_ws.expert.severity']?.split(',').some((severity) => Number(severity) >= WARNING);
  const bad = STATUSES.filter((name) => row[name]?.split(',').includes('0'));
  return [row['_ws.malformed'], warned && row['_ws.expert.message'], ...bad].filter(Boolean);
}

describeWithTshark('tshark', () => {
  it('finds what we built, and no fault', () => {
    const columns = new Set([...COMMON, ...samples.flatMap(({ fields }) => Object.keys(fields))]);
    const rows = dissect(
      samples.map(({ build }) => build().data),
      [...columns],
      { args: ['-d', `udp.port==${RTP_PORT},rtp`] },
    );
    expect(rows).toHaveLength(samples.length);
    for (const [index, { name, protocols, fields }] of samples.entries()) {
      expect
        .soft(rows[index], name)
        .toMatchObject({ ...fields, 'frame.protocols': expect.stringContaining(protocols) });
      expect.soft(faults(rows[index]), name).toEqual([]);
    }
  });

  it.for([
    [113, SLLPacket],
    [276, SLL2Packet],
    [0, LoopbackPacket],
    [101, RawIPPacket],
  ] as const)('reads link type %i', ([linkType, Type]) => {
    const frames = [ipv4, ipv6].map((ip) => finished(udp(ip(Type.create() as Packet))).data);
    const rows = dissect(frames, COMMON, { linkType });
    expect(rows.map((row) => [row['udp.checksum.status'], ...faults(row)])).toEqual([['1'], ['1']]);
  });

  it('would notice a bad checksum', () => {
    const frame = finished(udp(ipv4()));
    frame.findOrThrow(IPv4Packet).ttl++;
    frame.findOrThrow(UDPPacket).sourcePort++;
    expect(faults(dissect([frame.data], COMMON)[0])).toEqual(
      expect.arrayContaining(['ip.checksum.status', 'udp.checksum.status']),
    );
  });
});
