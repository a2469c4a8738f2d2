import { ConnectedUDPv4ClientSocketHandle, UDPClientSocketHandle, UDPv4ClientSocketHandle } from 'polysock';
import { expect, it } from 'vitest';
import { describeWithBinding } from '../../support/binding.ts';
import { numbered } from '../../support/bytes.ts';
import { open } from '../../support/cleanup.ts';
import { plainPeer, refusingPeer, udpKinds } from '../../support/datagram-pairs.ts';

const engine = 'native';
const bind = '127.0.0.1:0';

describeWithBinding('UDP on the native engine', () => {
  it('leaves what nobody reads with the kernel, instead of dropping it', async () => {
    const receiver = await open(UDPv4ClientSocketHandle, { engine, bind, maxQueuedDatagrams: 1 });
    const peer = await plainPeer();
    const payloads = numbered(200);
    for (const payload of payloads) {
      await peer.send(payload, receiver.local().port);
      await new Promise(setImmediate);
    }
    expect(receiver.state().queuedDatagrams).toBeLessThanOrEqual(128);
    for (const payload of payloads) expect(String(await receiver.read())).toBe(payload);
    expect(receiver.dropped).toBe(0);
  });

  it('an either-family socket talks to both, and shows IPv4 plainly', async () => {
    const socket = await open(UDPClientSocketHandle, { engine });
    for (const peer of [await plainPeer(), await plainPeer('::1')]) {
      await socket.writeTo(peer.address, 'ping');
      await peer.send('pong', (await peer.receive()).port);
      const { data, from } = await socket.readFrom();
      expect([String(data), String(from)]).toEqual(['pong', peer.address]);
    }
  });

  it('a refusal fails one operation, and the socket lives on', async () => {
    const { address, startAnswering } = await refusingPeer();
    const socket = await open(ConnectedUDPv4ClientSocketHandle, { engine, connect: address });
    await socket.write('lost');
    await expect(socket.read()).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    const peer = await startAnswering();
    await socket.write('ping');
    await peer.send('pong', (await peer.receive()).port);
    expect(String(await socket.read())).toBe('pong');
  });

  it.for(udpKinds)(
    '$name: infoOf says when and where a datagram arrived',
    async ({ Unconnected, bind, host }) => {
      const socket = await open(Unconnected, { engine, bind });
      const next = async () => {
        await socket.writeTo(socket.local(), 'x');
        return socket.protocol.infoOf(await socket.read());
      };
      expect(await next()).toBeUndefined();
      socket.protocol.receiveInfo = true;
      const info = await next();
      expect([String(info.destination), info.interface]).toEqual([host, 'lo']);
      // Only the unit and the epoch are in question.
      expect(Number(info.timeNs) / 1e6 / Date.now()).toBeCloseTo(1);
      socket.protocol.receiveInfo = false;
      expect(await next()).toBeUndefined();
    },
  );

  it('receiveInfo on the node engine says what it needs', async () => {
    const socket = await open(UDPv4ClientSocketHandle, { bind, engine: 'node' });
    expect(() => {
      socket.protocol.receiveInfo = true;
    }).toThrow(/engine: 'native'/);
  });
});
