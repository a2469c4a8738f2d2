import * as P from 'polysock/packets';
import * as E from 'polysock/packets/encapsulations';
import { expect, it } from 'vitest';
import { unhex } from '../../support/bytes.ts';
import { runScript } from '../../support/subprocess.ts';
import { ethernet, finished, ipv4, udp } from '../inet/samples.ts';
import { names } from '../support.ts';
import { inGRE, inUDP } from './samples.ts';

const Own = P.definePacket('Own', {});
const reread = (packet: P.Packet) => P.EthernetPacket.parse(finished(packet).data);
const vxlan = (outer: P.Packet) => E.VXLANPacket.createAfter(outer);

it('changes nothing until it is imported, and yields to an earlier registration', async () => {
  const hex = Buffer.from(finished(vxlan(inUDP())).data).toString('hex');
  const { stdout } = await runScript(`
    const P = await import('polysock/packets');
    const last = () => P.EthernetPacket.parse(Buffer.from('${hex}', 'hex')).last().typeName;
    console.log(last(), P.etherTypes.lookup(0x8847)?.name);
    P.ipTypes.register(132, P.definePacket('Own', {}), { priority: -5 });
    await import('polysock/packets/encapsulations');
    console.log(last(), P.ipTypes.lookup(132).name);`);
  expect(stdout.trim().split('\n')).toEqual(['DataPacket undefined', 'VXLANPacket Own']);
});

it('yields to a later registration, for as long as that lasts', () => {
  {
    using _ = E.udpPortTypes.register(4789, Own);
    expect(reread(vxlan(inUDP(4789))).find(Own)?.size).toBe(8);
  }
  expect(reread(vxlan(inUDP(4789))).last().typeName).toBe('VXLANPacket');
});

it("yields in GRE to a user's EtherType", () => {
  using _ = P.etherTypes.register(0x88be, Own);
  expect(names(reread(E.ERSPAN2Packet.createAfter(inGRE())))[3]).toBe('Own');
});

it('keeps a port that was chosen, and finds a tunnel by its source port', () => {
  expect(reread(vxlan(inUDP(8472))).findOrThrow(P.UDPPacket).destinationPort).toBe(8472);
  expect(reread(vxlan(inUDP(9).assign({ sourcePort: 4789 }))).last().typeName).toBe('VXLANPacket');
});

it('leaves GTP version 2 alone', () => {
  expect(reread(E.GTPPacket.createAfter(inUDP()).assign({ version: 2 })).last().typeName).toBe('DataPacket');
});

it('leaves a GTP message alone that goes on in the next TCP segment', () => {
  const segment = P.TCPPacket.createAfter(ipv4()).assign({ destinationPort: 2152 });
  P.DataPacket.createAfter(segment, unhex('30ff0100 00000001 45'));
  expect(names(reread(segment)).slice(2)).toEqual(['TCPPacket', 'DataPacket']);
});

it("finds Cisco's framing in a PPP capture", () => {
  const { data } = finished(udp(ipv4(E.CiscoHDLCPacket.create())));
  expect(names(E.PPPPacket.parse(data)).slice(1, 3)).toEqual(['CiscoHDLCPacket', 'IPv4Packet']);
});

it('finds Ethernet behind MPLS without a control word', () => {
  const inner = E.MPLSPacket.createAfter(ethernet()).append(ethernet());
  expect(names(reread(udp(ipv4(inner))))[2]).toBe('EthernetPacket');
});

it('stops at 64 layers', () => {
  const found = names(E.MPLSPacket.parse(unhex('00010040'.repeat(10_000))));
  expect(found).toEqual([...Array(64).fill('MPLSPacket'), 'DataPacket']);
});
