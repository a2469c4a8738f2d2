import { TapSocketHandle } from 'polysock';
import * as P from 'polysock/packets';
import { expect, it } from 'vitest';
import { open } from '../../support/cleanup.ts';
import { BROADCAST, describeLink, SOURCE } from '../../support/links.ts';
import { ip, netSysctl } from '../../support/namespace.ts';

const KERNEL = '02:00:00:00:00:01';
const V4 = { source: '10.9.0.2', destination: '10.9.0.1' };
const V6 = { source: 'fd09::2', destination: 'fd09::1', hopLimit: 255 };

const frameTo = (destination: string) => P.EthernetPacket.create().assign({ source: SOURCE, destination });

/** Sends a packet through a TAP device, and gives the first answer in which `pick` finds something. */
async function link() {
  const tap = await open(TapSocketHandle, {});
  const { name } = tap.protocol.interface;
  netSysctl(`ipv6/conf/${name}/router_solicitations`, 0);
  ip(
    `link set ${name} address ${KERNEL} up`,
    `address add ${V4.destination}/24 dev ${name}`,
    `address add ${V6.destination}/64 dev ${name} nodad`,
  );
  return async <Found>(packet: P.Packet, pick: (answer: P.Packet) => Found | undefined): Promise<Found> => {
    packet.first().finalizeAll();
    await tap.write(packet.first().data);
    for (;;) {
      const found = pick(P.EthernetPacket.parse(await tap.read()));
      if (found !== undefined) return found;
    }
  };
}

describeLink('the kernel answers packets that we build', () => {
  it('an ARP request, a ping, and a datagram to a closed port', async () => {
    const ask = await link();
    const request = P.ARPPacket.createAfter(frameTo(BROADCAST)).assign({
      senderHardwareAddress: SOURCE,
      senderProtocolAddress: V4.source,
      targetProtocolAddress: V4.destination,
    });
    const arp = await ask(request, (answer) => answer.find(P.ARPPacket));
    expect([arp.opcode, `${arp.senderHardwareAddress}`, `${arp.senderProtocolAddress}`]).toEqual([
      2,
      KERNEL,
      V4.destination,
    ]);

    const header = () => P.IPv4Packet.createAfter(frameTo(KERNEL)).assign({ ...V4, ttl: 64 });
    const ping = P.ICMPPacket.createAfter(header());
    ping.message.select(P.ICMPMessages.echoRequest).assign({ identifier: 7, sequenceNumber: 9 });
    P.DataPacket.createAfter(ping, Buffer.from('hello'));
    const pong = await ask(ping, (answer) => answer.find(P.ICMPPacket));
    expect([
      pong.message.as(P.ICMPMessages.echoReply)?.sequenceNumber,
      `${Buffer.from(pong.payload)}`,
      pong.validateChecksum(),
    ]).toEqual([9, 'hello', true]);

    const datagram = P.UDPPacket.createAfter(header()).assign({ sourcePort: 4000, destinationPort: 9 });
    const error = await ask(datagram, (answer) => answer.find(P.ICMPPacket));
    expect([error.type, error.code, error.find(P.UDPPacket)?.sourcePort]).toEqual([3, 3, 4000]);
  });

  it('a neighbour solicitation and an IPv6 ping', async () => {
    const ask = await link();
    const { ICMPv6Messages: messages, NDOptions: options } = P;
    const message = () => P.ICMPv6Packet.createAfter(P.IPv6Packet.createAfter(frameTo(KERNEL)).assign(V6));
    // The address starts to work in the background.
    await expect.poll(() => ip('route show table all')).toContain(`local ${V6.destination} `);
    const solicitation = message();
    solicitation.message.select(messages.neighbourSolicitation).assign({
      target: V6.destination,
      options: [{ layout: options.sourceAddress, value: { address: SOURCE } }],
    });
    const advertisement = await ask(solicitation, (answer) =>
      answer.find(P.ICMPv6Packet)?.message.as(messages.neighbourAdvertisement),
    );
    expect([advertisement.solicited, `${advertisement.target}`]).toEqual([true, V6.destination]);

    const ping = message();
    ping.message.select(messages.echoRequest).identifier = 7;
    const pong = await ask(ping, (answer) => answer.find(P.ICMPv6Packet)?.message.as(messages.echoReply));
    expect(pong.identifier).toBe(7);
  });
});
