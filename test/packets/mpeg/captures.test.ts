import { existsSync, readdirSync, readFileSync } from 'node:fs';
import {
  PATSection,
  type Packet,
  PMTSection,
  RTPPacket,
  readCapture,
  SectionReassembler,
  TransportPacket,
  transportPackets,
  UDPPacket,
} from 'polysock/packets';
import { describe, expect, test } from 'vitest';
import { hex } from '../../support/bytes.ts';
import { publicCaptures } from '../support.ts';
import { finalized } from './support.ts';

const directory = publicCaptures();
const SUFFIX = '.mp2t.tsv';
const tables = existsSync(directory) ? readdirSync(directory).filter((name) => name.endsWith(SUFFIX)) : [];

/** The transport packets of each frame. */
async function* frames(path: string): AsyncGenerator<TransportPacket[]> {
  if (path.endsWith('.ts')) {
    for (const ts of transportPackets(readFileSync(path))) yield [ts];
    return;
  }
  for await (const { packet } of readCapture(path))
    yield [
      ...transportPackets(packet.findOrThrow(UDPPacket).parseNextAs(RTPPacket).findOrThrow(TransportPacket)),
    ];
}

function row(number: number, packets: TransportPacket[], sections: Packet[]): Record<string, number[]> {
  const pats = sections.filter((section) => section.is(PATSection));
  const pmts = sections.filter((section) => section.is(PMTSection));
  const programs = pats.flatMap((pat) => [...pat.programs]);
  const streams = pmts.flatMap((pmt) => [...pmt.streams]);
  for (const table of [...pats, ...pmts]) expect(table.validateChecksum()).toBe(true);
  return {
    'frame.number': [number],
    'mp2t.pid': packets.map((ts) => ts.pid),
    'mp2t.pusi': packets.map((ts) => Number(ts.payloadUnitStart)),
    'mp2t.afc': packets.map((ts) => ts.adaptationFieldControl),
    'mp2t.cc': packets.map((ts) => ts.continuityCounter),
    'mpeg_pat.tsid': pats.map((pat) => pat.transportStreamId),
    'mpeg_pat.prog_num': programs.map((program) => program.programNumber),
    'mpeg_pat.prog_map_pid': programs.map((program) => program.pid),
    'mpeg_pmt.pg_num': pmts.map((pmt) => pmt.programNumber),
    'mpeg_pmt.pcr_pid': pmts.map((pmt) => pmt.pcrPid),
    'mpeg_pmt.stream.type': streams.map((stream) => stream.streamType),
    'mpeg_pmt.stream.elementary_pid': streams.map((stream) => stream.pid),
  };
}

describe('captured transport streams', () => {
  if (tables.length === 0)
    test('all of it', ({ skip }) => skip('the sample captures are not beside the checkout'));

  test.each(tables)('give every column of %s, and finalize to the same bytes', async (name) => {
    const [columns = [], ...lines] = readFileSync(directory + name, 'utf8')
      .split('\n')
      .filter(Boolean)
      .map((line) => line.split('\t'));
    const expected = lines.map((cells) =>
      Object.fromEntries(
        columns.map((column, at) => [column, cells[at] ? cells[at].split(',').map(Number) : []]),
      ),
    );
    const reassembler = new SectionReassembler();
    const rows: Record<string, number[]>[] = [];
    for await (const packets of frames(directory + name.slice(0, -SUFFIX.length))) {
      const sections = packets.flatMap((ts) => reassembler.push(ts));
      rows.push(row(rows.length + 1, packets, sections));
      for (const packet of [...packets, ...sections])
        expect(hex(finalized(packet.clone()).data)).toBe(hex(packet.data));
    }
    expect(rows).toEqual(expected);
  });
});
