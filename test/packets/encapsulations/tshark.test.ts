import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as P from 'polysock/packets';
import * as E from 'polysock/packets/encapsulations';
import { expect, it } from 'vitest';
import { describeWithTshark, dissect } from '../../support/tshark.ts';
import { layers, publicCaptures } from '../support.ts';
import { ourProtocols, samples, theirProtocols } from './samples.ts';

const directory = publicCaptures('encapsulations');
const args = ['-o', 'sctp.checksum:CRC-32C'];
const STATUSES = ['ip.checksum.status', 'udp.checksum.status'];

const of =
  <T extends P.Packet>(type: P.PacketType<T>, read: (packet: T) => unknown) =>
  (packet: P.Packet) =>
    layers(packet).flatMap((layer) => (layer.is(type) ? (read(layer) ?? []) : []));

const FIELDS: Record<string, (packet: P.Packet) => unknown[]> = {
  'vxlan.vni': of(E.VXLANPacket, (p) => p.vni),
  'geneve.vni': of(E.GenevePacket, (p) => p.vni),
  'geneve.option.class': of(E.GenevePacket, (p) => [...p.options].map((option) => option.class)),
  'gtp.teid': of(E.GTPPacket, (p) => p.teid),
  'gtp.seq_number': of(E.GTPPacket, (p) => p.sequenceNumber),
  'erspan.index': of(E.ERSPAN2Packet, (p) => p.index),
  'erspan.timestamp': of(E.ERSPAN3Packet, (p) => p.timestamp),
  'mpls.label': of(E.MPLSPacket, (p) => p.label),
  'ppp.protocol': of(E.PPPPacket, (p) => p.protocol),
  'pppoe.session_id': of(E.PPPoEPacket, (p) => p.sessionId),
  'chdlc.protocol': of(E.CiscoHDLCPacket, (p) => p.type),
  'nflog.res_id': of(E.NFLOGPacket, (p) => p.resourceId),
  'nflog.tlv_type': of(E.NFLOGPacket, (p) => [...p.attributes.map(({ type }) => type), 9]),
  'radiotap.channel.freq': of(E.RadiotapPacket, (p) => p.frequencyMHz),
  'radiotap.dbm_antsignal': of(E.RadiotapPacket, (p) => p.signalDBm),
  'wlan.ta': of(E.WLANPacket, (p) => String(p.address2)),
  'sctp.chunk_type': of(E.SCTPPacket, (p) => [...p.chunks].map(({ type }) => type)),
  'sctp.data_tsn_raw': of(E.SCTPPacket, (p) =>
    [...p.chunks].flatMap((c) => c.body.as(E.SCTPChunks.data)?.tsn ?? []),
  ),
  'sctp.checksum.status': of(E.SCTPPacket, (p) => Number(p.validateChecksum())),
  'ip.id': of(P.IPv4Packet, (p) => p.identification),
  'udp.length': of(P.UDPPacket, (p) => p.length),
};

const valuesIn = (cell = '') =>
  (cell ? cell.split(',') : []).map((text) => (text.includes(':') ? text : Number(text)));

describeWithTshark('tshark', () => {
  it.for([...new Set(samples.map(({ linkType }) => linkType))])(
    'reads what we build for link type %i',
    (linkType) => {
      const own = samples.filter((sample) => sample.linkType === linkType);
      const packets = own.map(({ build }) => build());
      const columns = new Set([
        'frame.protocols',
        '_ws.malformed',
        ...STATUSES,
        ...own.flatMap(({ fields }) => Object.keys(fields)),
      ]);
      const rows = dissect(
        packets.map(({ data }) => data),
        [...columns],
        { linkType, args },
      );
      for (const [index, { name, fields }] of own.entries()) {
        const row = rows[index];
        expect.soft(row, name).toMatchObject({ ...fields, '_ws.malformed': '' });
        expect.soft(theirProtocols(row), name).toBe(ourProtocols(packets[index] as P.Packet));
        expect
          .soft(
            STATUSES.flatMap((status) => valuesIn(row?.[status])),
            name,
          )
          .not.toContain(0);
      }
    },
  );

  const files = existsSync(directory) ? readdirSync(directory).filter((name) => name.endsWith('.pcap')) : [];
  it.skipIf(files.length === 0)('reads the sample captures as we do', { timeout: 120_000 }, async () => {
    const byLinkType = new Map<number, { file: string; packet: P.Packet }[]>();
    for (const file of files)
      for await (const { linkType, packet } of P.readCapture(join(directory, file)))
        byLinkType.set(linkType, [...(byLinkType.get(linkType) ?? []), { file, packet }]);
    for (const [linkType, frames] of byLinkType) {
      const rows = dissect(
        frames.map(({ packet }) => packet.data),
        ['frame.protocols', ...Object.keys(FIELDS)],
        { linkType, args },
      );
      for (const [index, { file, packet }] of frames.entries()) {
        expect.soft(ourProtocols(packet), file).toBe(theirProtocols(rows[index]));
        for (const [field, read] of Object.entries(FIELDS))
          expect.soft(read(packet), `${file} ${field}`).toEqual(valuesIn(rows[index]?.[field]));
      }
    }
  });
});
