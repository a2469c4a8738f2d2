import * as polysock from 'polysock';
import { beforeAll } from 'vitest';
import type { DatagramRow } from './datagram-pairs.ts';
import { ETHER_TYPE, frame, quietDevice, SOURCE } from './links.ts';
import { createVethPair, ip, type VethPair } from './namespace.ts';

const handles = { ...polysock };
const MTU = 40_000;
const common = {
  overflow: 'kernel drops',
  queueLimits: false,
  ends: false,
  addressed: true,
  descriptors: true,
} as const;
const framed = { wrap: (payload) => frame(payload), unwrap: (data) => data.subarray(14) };

/** Pairs of packet, raw, TUN and TAP sockets. Call it in a `describeLink`, for which it makes a veth pair. */
export function linkRows(): DatagramRow[] {
  let veth: VethPair;
  beforeAll(async () => {
    veth = await createVethPair();
    ip(...[veth.a, veth.b].map(({ name }) => `link set ${name} mtu ${MTU}`));
  });

  const packetRow = (connected: boolean, cooked: boolean): DatagramRow => ({
    ...common,
    ...(!cooked && framed),
    name: `${connected ? 'Connected' : ''}Packet, ${cooked ? 'cooked' : 'whole frames'}`,
    connected,
    maxSize: MTU,
    empty: !cooked,
    async open(options) {
      const { a, b } = veth;
      const Handle = connected ? polysock.ConnectedPacketSocketHandle : polysock.PacketSocketHandle;
      const at = (mac, { name }) => `${mac}%${name}/0x88b5`;
      const open = (near, far) =>
        Handle.open({
          interface: near.name,
          etherType: ETHER_TYPE,
          cooked,
          ...(connected && { connect: at(far.mac, near) }),
          ...options,
        });
      const [sender, receiver] = [await open(a, b), await open(b, a)];
      return { sender, receiver, to: at(b.mac, a), from: at(cooked ? a.mac : SOURCE, b) };
    },
  });

  const rawRow = (connected: boolean, version: 4 | 6): DatagramRow => ({
    ...common,
    ...(version === 4 && { unwrap: (data) => data.subarray(20), wrap: (payload) => payload }),
    name: `${connected ? 'Connected' : ''}RawV${version}`,
    connected,
    maxSize: version === 4 ? 65_515 : 65_535,
    empty: true,
    async open(options) {
      const Handle = handles[`${connected ? 'Connected' : ''}RawV${version}ClientSocketHandle`];
      const [a, b] = [veth.a, veth.b].map((end) => end[`v${version}`]);
      const open = (bind, connect) =>
        Handle.open({ ipProtocol: 253, bind, ...(connected && { connect }), ...options });
      return { sender: await open(a, b), receiver: await open(b, a) };
    },
  });

  const deviceRow = (name: 'Tap' | 'Tun'): DatagramRow => ({
    ...common,
    ...(name === 'Tap' && framed),
    name: `${name}, fed by a packet socket`,
    connected: true,
    addressed: false,
    maxSize: MTU,
    empty: name === 'Tap',
    async open(options) {
      const receiver = await quietDevice(handles[`${name}SocketHandle`], options);
      receiver.protocol.interface.mtu = MTU;
      const sender = await polysock.ConnectedPacketSocketHandle.open({
        interface: receiver.protocol.interface.name,
        etherType: ETHER_TYPE,
        ...options,
      });
      return { sender, receiver };
    },
  });

  return [
    ...[false, true].flatMap((connected) => [
      packetRow(connected, false),
      packetRow(connected, true),
      rawRow(connected, 4),
      rawRow(connected, 6),
    ]),
    deviceRow('Tap'),
    deviceRow('Tun'),
  ];
}
