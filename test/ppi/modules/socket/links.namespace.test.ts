import { ConnectedPacketSocketHandle, PacketSocketHandle } from 'polysock';
import { describeLink, ETHER_TYPE, quietDevice } from '../../../support/links.ts';
import { vethPair } from '../../../support/namespace.ts';
import { describeSocketModules } from './suite.ts';

async function tapAndSocket() {
  const tap = await quietDevice();
  const { name } = tap.protocol.interface;
  return { tap, socket: await ConnectedPacketSocketHandle.open({ interface: name, etherType: ETHER_TYPE }) };
}

describeLink('socket modules on links', () => {
  describeSocketModules('packet sockets', async () => {
    const { a, b } = await vethPair();
    const open = (name: string) => PacketSocketHandle.open({ interface: name, etherType: ETHER_TYPE });
    return { sender: await open(a.name), receiver: await open(b.name), to: a.name };
  });

  describeSocketModules('from a TAP device', async () => {
    const { tap, socket } = await tapAndSocket();
    return { sender: socket, receiver: tap };
  });

  describeSocketModules(
    'to a TAP device',
    async () => {
      const { tap, socket } = await tapAndSocket();
      return { sender: tap, receiver: socket };
    },
    Buffer.from('runt'),
  );
});
