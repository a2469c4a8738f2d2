import {
  lengthPrefixed,
  memoryDatagramPair,
  TCPv4ClientSocketHandle,
  TCPv4ServerSocketHandle,
  unconnectedMemoryDatagramPair,
} from 'polysock';
import { describeWithBinding } from '../../../support/binding.ts';
import { type DatagramRow, nativeUdpRows, udpRows, unixRows } from '../../../support/datagram-pairs.ts';
import { describeSocketModules } from './suite.ts';

function describeRow(row: DatagramRow): void {
  describeSocketModules(row.name, async () => {
    const pair = await row.open({});
    return row.connected ? pair : { ...pair, to: pair.receiver.local() };
  });
}

udpRows.slice(0, 2).forEach(describeRow);

describeWithBinding('with the binding', () => [...nativeUdpRows, ...unixRows].forEach(describeRow));

describeSocketModules('memory', async () => {
  const [sender, receiver] = memoryDatagramPair();
  return { sender, receiver };
});

describeSocketModules('unconnected memory', async () => {
  const [sender, receiver] = unconnectedMemoryDatagramPair();
  return { sender, receiver, to: receiver.local() };
});

describeSocketModules('length-prefixed TCP', async () => {
  await using server = await TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' });
  const client = await TCPv4ClientSocketHandle.open({ connect: server.local() });
  const options = { lengthBytes: 2 } as const;
  return {
    sender: lengthPrefixed(client, options),
    receiver: lengthPrefixed(await server.accept(), options),
  };
});
