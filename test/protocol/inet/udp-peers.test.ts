import { INet4SocketAddress, INet6SocketAddress, SocketError } from 'polysock';
import { describe, expect, it } from 'vitest';
import { pattern } from '../../support/bytes.ts';
import { open } from '../../support/cleanup.ts';
import { plainPeer, refusingPeer, udpKinds } from '../../support/datagram-pairs.ts';
import { failure } from '../../support/failures.ts';
import { isPending } from '../../support/waiting.ts';

const REFUSED = { code: 'ECONNREFUSED' };

describe.for(udpKinds)('$name', ({ Unconnected, Connected, family, host, bind, maxSize }) => {
  describe('with node:dgram peers', () => {
    it.for([0, 1, 1472, maxSize])('exchanges %i bytes, unconnected', async (size) => {
      const peer = await plainPeer(host);
      const handle = await open(Unconnected, { bind });
      await peer.send(pattern(size, 1), handle.local().port);
      const { data, from } = await handle.readFrom();
      expect(from).toBeInstanceOf(family === 4 ? INet4SocketAddress : INet6SocketAddress);
      expect(String(from)).toBe(peer.address);
      await handle.writeTo(from, data);
      expect((await peer.receive()).data.equals(pattern(size, 1))).toBe(true);
    });

    it.for([0, 1, 1472, maxSize])('exchanges %i bytes, connected', async (size) => {
      const peer = await plainPeer(host);
      const handle = await open(Connected, { connect: peer.address });
      await handle.write(pattern(size, 1));
      const { data, port } = await peer.receive();
      await peer.send(data, port);
      expect((await handle.read()).equals(pattern(size, 1))).toBe(true);
    });

    it('tells interleaved senders apart, and answers them in one batch', async () => {
      const [one, two] = [await plainPeer(host), await plainPeer(host)];
      const handle = await open(Unconnected, { bind });
      const senders = [one, two, two, one];
      for (const [index, peer] of senders.entries()) await peer.send(`${index}`, handle.local().port);
      const received = await Promise.all(senders.map(() => handle.readFrom()));
      expect(received.map(({ from }) => String(from))).toEqual(senders.map(({ address }) => address));

      await handle.writeManyTo(received.map(({ data, from }) => ({ data, to: from })));
      for (const [index, peer] of senders.entries()) expect((await peer.receive()).text).toBe(`${index}`);
    });

    it('a connected socket hears only its peer', async () => {
      const [peer, stranger] = [await plainPeer(host), await plainPeer(host)];
      const handle = await open(Connected, { bind, connect: peer.address });
      await stranger.send('stranger', handle.local().port);
      await peer.send('peer', handle.local().port);
      expect(String(await handle.read())).toBe('peer');
    });

    it('a failed write names its destination', async () => {
      const peer = await plainPeer(host);
      const handle = await open(Unconnected, { bind });
      const error = await failure(handle.writeTo(peer.address, Buffer.alloc(maxSize + 1)));
      expect(error.code).toBe('EMSGSIZE');
      expect(String(error.address)).toBe(peer.address);
    });
  });

  describe('with a closed port', () => {
    async function openRefused() {
      const peer = await refusingPeer(host);
      const handle = await open(Connected, { bind, connect: peer.address });
      async function expectRecovery(read = handle.read()) {
        const answering = await peer.startAnswering();
        await handle.write('again');
        expect((await answering.receive()).text).toBe('again');
        await answering.send('answer', handle.local().port);
        expect(String(await read)).toBe('answer');
      }
      return { peer, handle, expectRecovery };
    }

    it('only the first pending read gets ECONNREFUSED', async () => {
      const { peer, handle, expectRecovery } = await openRefused();
      const [first, second] = [failure(handle.read()), handle.read()];
      await handle.write('anyone?');
      const error = await first;
      expect(error).toBeInstanceOf(SocketError);
      expect(error).toMatchObject({ ...REFUSED, syscall: expect.any(String), cause: expect.anything() });
      await expectRecovery(second);
      expect(String(error.address)).toBe(peer.address);
    });

    it('with nothing pending, the next read gets it', async () => {
      const { handle, expectRecovery } = await openRefused();
      await handle.write('anyone?');
      await handle.waitReadable();
      await expect(handle.read()).rejects.toMatchObject(REFUSED);
      await expectRecovery();
    });

    it('with nothing pending, the next write gets it', async () => {
      const { handle, expectRecovery } = await openRefused();
      await handle.write('anyone?');
      await handle.waitReadable();
      await expect(handle.write('refused')).rejects.toMatchObject(REFUSED);
      await expectRecovery();
    });

    it('a write straight after the refused one gets it, once', async () => {
      const { handle, expectRecovery } = await openRefused();
      const flood = async () => {
        for (let i = 0; i < 1000; i++) await handle.write('anyone?');
      };
      await expect(flood()).rejects.toMatchObject(REFUSED);
      await expectRecovery();
    });

    it('datagrams that arrived first are read before the error', async () => {
      const peer = await plainPeer(host);
      const handle = await open(Connected, { bind, connect: peer.address });
      await peer.send('earlier', handle.local().port);
      await handle.waitReadable();
      await new Promise<void>((resolve) => peer.socket.connect(peer.port, host, resolve));
      await handle.write('anyone?');
      await new Promise(setImmediate);
      await new Promise(setImmediate);
      expect(String(await handle.read())).toBe('earlier');
      await expect(handle.read()).rejects.toMatchObject(REFUSED);
    });

    it('an unconnected socket is not told', async () => {
      const [closed, peer] = [await refusingPeer(host), await plainPeer(host)];
      const handle = await open(Unconnected, { bind });
      const read = handle.read();
      await handle.writeTo(closed.address, 'one');
      await handle.writeTo(closed.address, 'two');
      expect(await isPending(read)).toBe(true);
      await peer.send('hello', handle.local().port);
      expect(String(await read)).toBe('hello');
    });
  });
});
