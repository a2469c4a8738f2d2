import { TCPv4ClientSocketHandle } from 'polysock';
import { describe, expect, it, vi } from 'vitest';
import { describeWithBinding } from '../../support/binding.ts';
import { owned } from '../../support/cleanup.ts';
import { tcpPair } from '../../support/stream-pairs.ts';

describeWithBinding('urgent data', () => {
  describe.each(['native', 'node'] as const)('on the %s engine', (engine) => {
    it('arrives apart from the stream, once', async () => {
      const { client, peer } = await tcpPair(engine);
      expect(peer.protocol.takeUrgent()).toBeUndefined();
      await client.protocol.writeUrgent(0);
      await vi.waitUntil(() => peer.protocol.takeUrgent() === 0);
      expect(peer.protocol.takeUrgent()).toBeUndefined();
      await client.write('x');
      expect(String(await peer.read())).toBe('x');
    });

    it('keeps its place behind a write that has to wait', async () => {
      const { client, peer } = await tcpPair(engine);
      peer.protocol.urgentInline = true;
      const size = 8 << 20;
      const writes = [client.write(Buffer.alloc(size)), client.protocol.writeUrgent(33), client.write('z')];
      expect(String((await peer.readExactly(size + 2)).subarray(size))).toBe('!z');
      await Promise.all(writes);
    });

    it('is kept when the data behind it is read', async () => {
      const { client, peer } = await tcpPair(engine, 'native');
      peer.protocol.keepUrgent = true;
      await Promise.all([client.write('a'), client.protocol.writeUrgent(255), client.write('b')]);
      expect(String(await peer.readExactly(2))).toBe('ab');
      expect(peer.protocol.takeUrgent()).toBe(255);
    });

    it('needs a byte and a connection', async () => {
      const { server, client } = await tcpPair(engine);
      await expect(client.protocol.writeUrgent(256)).rejects.toThrow('"byte"');
      for (const { protocol } of [server, owned(await TCPv4ClientSocketHandle.open({ engine }))])
        await expect(protocol.writeUrgent(1)).rejects.toMatchObject({ code: 'ENOTCONN' });
    });
  });

  it("cannot be kept on Node's engine", async () => {
    const { peer } = await tcpPair('node');
    expect(() => Reflect.set(peer.protocol, 'keepUrgent', true)).toThrow('ENOTSUP');
  });
});
