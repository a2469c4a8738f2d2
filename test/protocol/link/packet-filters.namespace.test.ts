import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PacketSocketHandle } from 'polysock';
import { CaptureWriter, captureLive, compileFilter } from 'polysock/packets';
import { expect, it } from 'vitest';
import { open, owned } from '../../support/cleanup.ts';
import { BROADCAST, describeLink, frame, quietDevice, SOURCE } from '../../support/links.ts';
import { need } from '../../support/skipping.ts';
import { temporaryDirectory } from '../../support/temporary.ts';

/** A frame's last byte is its place in this list. */
const FRAMES = [
  ['0800', 53],
  ['0800', 80],
  ['810000640800', 53],
  ['8100a0650800', 80],
  ['88a800640800', 80],
].map(([types, port], index) => {
  const packet = Buffer.from(
    '4500001d0000000040110000' + '0a0000010a000002' + '0001000000090000' + '00',
    'hex',
  );
  packet.writeUInt16BE(Number(port), 22);
  packet[28] = index;
  return frame(packet, BROADCAST, String(types));
});

/** Which of the frames pass a socket's filter. */
async function passed(options: object): Promise<number[]> {
  const tap = owned(await quietDevice());
  const socket = await open(PacketSocketHandle, { interface: tap.protocol.interface.name, ...options });
  for (const each of FRAMES) await tap.write(each);
  const places = [];
  for (let left = socket.protocol.statistics.received; left > 0; left--)
    places.push((await socket.read()).at(-1));
  return places;
}

const MANY_PORTS = Array.from({ length: 16 }, (_, index) => index + 70).join(' or ');
const CASES: [string, number[]][] = [
  ['udp port 53', [0, 2]],
  [`ether src ${SOURCE}`, [0, 1, 2, 3, 4]],
  ['ip and len = 43', [0, 1, 2, 3, 4]],
  ['vlan', [2, 3, 4]],
  ['not vlan', [0, 1]],
  ['vlan 100', [2, 4]],
  ['vlan and len = 47 and udp port 80', [3, 4]],
  ['udp port 53 or (vlan 101 and udp port 80)', [0, 3]],
  ['vlan and ether[11:4] = 0xcc8100a0 and ether[15:2] = 0x6508', [3]],
  ['vlan and ether[len - 33:2] = 100', [2, 4]],
  [`vlan and (port ${MANY_PORTS})`, [3, 4]],
];

describeLink('filters for frames that the kernel has stripped', () => {
  it.for(CASES)('%s, from compileFilter', async ([expression, places]) => {
    for (const cooked of [false, true])
      expect(await passed({ cooked, filter: compileFilter(expression) })).toEqual(places);
    const tap = owned(await quietDevice());
    await using capture = await captureLive({ interface: tap.protocol.interface.name, filter: expression });
    for (const each of FRAMES) await tap.write(each);
    await capture.close();
    const captured = [];
    for await (const { data } of capture) captured.push(data.at(-1));
    expect(captured).toEqual(places);
  });

  it.for(CASES)('%s, from tcpdump', async ([expression, places], context) => {
    need('tcpdump', context);
    const path = join(temporaryDirectory(), 'empty.pcap');
    await (await CaptureWriter.open(path)).close();
    const filter = execFileSync('tcpdump', ['-r', '-', '-ddd', expression], {
      encoding: 'utf8',
      input: readFileSync(path),
      stdio: 'pipe',
    });
    for (const cooked of [false, true]) expect(await passed({ cooked, filter })).toEqual(places);
  });

  it('takes what tcpdump compiles for a live interface, and for any', async (context) => {
    need('tcpdump', context);
    const tap = owned(await quietDevice());
    const compiled = (name: string, expression: string) =>
      execFileSync('tcpdump', ['-i', name, '-ddd', expression], { encoding: 'utf8', stdio: 'pipe' });
    const filter = compiled(tap.protocol.interface.name, 'vlan 100 and udp port 53');
    for (const cooked of [false, true]) expect(await passed({ cooked, filter })).toEqual([2]);
    expect(await passed({ cooked: true, filter: compiled('any', 'udp port 53') })).toEqual([0, 2]);
    await expect(passed({ filter, etherType: 0x0800 })).rejects.toThrow(/VLAN tag/);
  });

  it('leaves a filter that was written for the payload as it is', async () => {
    for (const filter of [
      '4, 40 0 0 22, 21 0 1 53, 6 0 0 65535, 6 0 0 0',
      compileFilter('port 53', { linkType: 101 }),
    ])
      expect(await passed({ cooked: true, filter })).toEqual([0, 2]);
    // The first half of the source address lies where Ethernet has its type.
    const filter = '4, 40 0 0 12, 21 0 1 2560, 6 0 0 262144, 6 0 0 0';
    expect(await passed({ cooked: true, filter })).toEqual([0, 1, 2, 3, 4]);
  });

  it('refuses a filter for a tag that the socket cannot see', async () => {
    await expect(passed({ filter: compileFilter('vlan 100'), etherType: 0x0800 })).rejects.toThrow(
      /VLAN tag/,
    );
    expect(await passed({ filter: compileFilter('port 53 or vlan'), etherType: 0x0800 })).toEqual([0, 2]);
  });
});
