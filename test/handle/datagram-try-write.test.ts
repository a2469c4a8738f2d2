import { memoryDatagramPair, memoryStreamPair, UDPv4ClientSocketHandle } from 'polysock';
import { describe, expect, it } from 'vitest';
import { describeWithBinding } from '../support/binding.ts';
import { owned } from '../support/cleanup.ts';
import {
  type DatagramRow,
  memoryRows,
  nativeUdpRows,
  nodeUdpRows,
  udpRows,
  unixRows,
} from '../support/datagram-pairs.ts';

function suite(row: DatagramRow): void {
  async function open() {
    const pair = await row.open(memoryRows.includes(row) ? { bufferDatagrams: 8 } : {});
    const [sender, receiver] = [owned(pair.sender), owned(pair.receiver)];
    const to = row.connected ? [] : [pair.to ?? receiver.local()];
    return {
      sender,
      receiver,
      tryWrite: (data: unknown): boolean => sender[row.connected ? 'tryWrite' : 'tryWriteTo'](...to, data),
      write: (data: unknown): Promise<void> => sender[row.connected ? 'write' : 'writeTo'](...to, data),
    };
  }

  describe(row.name, () => {
    it('sends a burst in order, from a buffer that is reused', async () => {
      const { sender, receiver, tryWrite } = await open();
      const count = row.overflow === 'pushes back' ? 8 : 100;
      const data = Buffer.alloc(1);
      for (let i = 0; i < count; i++) expect(tryWrite(data.fill(i))).toBe(true);
      expect(sender.state()).toMatchObject({ bytesWritten: count, pendingWrites: 0 });
      for (let i = 0; i < count; i++) expect([...(await receiver.read())]).toEqual([i]);
    });

    it('never overtakes a write', async () => {
      const { sender, receiver, tryWrite, write } = await open();
      const writes = Array.from({ length: 50 }, (_, i) => write(String(i)));
      const reading = (async () => {
        for (let i = 0; i <= 50; i++) expect(String(await receiver.read())).toBe(String(i));
      })();
      while (!tryWrite('50')) await sender.waitWritable();
      await Promise.all([reading, ...writes]);
    });

    it('throws once the socket is closed', async () => {
      const { sender, tryWrite } = await open();
      await sender.close();
      expect(() => tryWrite('a')).toThrow(expect.objectContaining({ code: 'ERR_SOCKET_CLOSED' }));
    });

    if (row.overflow === 'pushes back')
      it('sends nothing while there is no room, and waitWritable tells when there is', async () => {
        const { sender, receiver, tryWrite } = await open();
        let sent = 0;
        while (sent < 10_000 && tryWrite(String(sent))) sent++;
        expect([tryWrite('refused'), sender.writable()]).toEqual([false, false]);
        const room = sender.waitWritable();
        for (let i = 0; i < sent; i++) expect(String(await receiver.read())).toBe(String(i));
        await room;
        expect(tryWrite('last')).toBe(true);
        expect(String(await receiver.read())).toBe('last');
      });
  });
}

describe('tryWrite', () => {
  for (const row of [...udpRows.slice(0, 2), ...nodeUdpRows, ...memoryRows]) suite(row);

  it("leaves a failure that Node's engine tells late to the next call", async () => {
    await using socket = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0', engine: 'node' });
    expect(socket.tryWriteTo(socket.local(), Buffer.alloc(65_508))).toBe(true);
    await expect(socket.read()).rejects.toMatchObject({ code: 'EMSGSIZE' });
    expect(socket.tryWriteTo(socket.local(), 'a')).toBe(true);
    expect(String(await socket.read())).toBe('a');
  });

  it('exists only where the policy permits it', async () => {
    const [stream, connected] = [owned(memoryStreamPair()[0]), owned(memoryDatagramPair()[0])];
    await using unconnected = await UDPv4ClientSocketHandle.open();
    const forbidden = expect.objectContaining({ name: 'PolicyError' });
    // @ts-expect-error: a stream may take only part of the data
    expect(() => stream.tryWrite('a')).toThrow(forbidden);
    // @ts-expect-error: it has no peer
    expect(() => unconnected.tryWrite('a')).toThrow(forbidden);
    // @ts-expect-error: it has a peer
    expect(() => connected.tryWriteTo('a', 'a')).toThrow(forbidden);
  });
});

describeWithBinding('tryWrite on the binding', () => {
  for (const row of [...nativeUdpRows, ...unixRows]) suite(row);
});
