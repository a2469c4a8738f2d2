import { nativeUdpRows, udpRows } from '../support/datagram-pairs.ts';
import { linkRows } from '../support/link-pairs.ts';
import { describeLink } from '../support/links.ts';
import { datagramRow, modelEach } from './rows.ts';

describeLink('model', () => {
  const links = linkRows();
  const link = (name: string, traits = {}) =>
    datagramRow(
      links.find((row) => row.name.startsWith(name)),
      traits,
    );
  const device = { sharesDevice: true, peerGone: ['ENXIO', 'ENODEV', 'ENETDOWN'] };
  modelEach([
    // Here nobody else can take over a port, so writes go on after the peer has closed.
    datagramRow(udpRows[1]),
    datagramRow(nativeUdpRows[1]),
    link('Packet, cooked', { peerGone: [] }),
    link('ConnectedPacket, whole frames', { peerGone: [] }),
    link('RawV6', { peerGone: [] }),
    link('ConnectedRawV4', { peerGone: ['ENOPROTOOPT'] }),
    link('Tap', device),
    link('Tun', { ...device, oneWay: true }),
  ]);
});
