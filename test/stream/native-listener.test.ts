import { TCPv4ClientSocketHandle, TCPv4ServerSocketHandle } from 'polysock';
import { expect, it } from 'vitest';
import { describeWithBinding } from '../support/binding.js';

describeWithBinding("a TCP server with engine: 'native'", () => {
  it('leaves clients in the backlog instead of dropping them', async () => {
    await using server = await TCPv4ServerSocketHandle.open({
      bind: '127.0.0.1:0',
      engine: 'native',
      maxQueuedClients: 1,
    });
    for (const letter of 'abcd') {
      await using client = await TCPv4ClientSocketHandle.open({ connect: server.local() });
      await client.write(letter);
    }
    for (const letter of 'abcd') {
      await using client = await server.accept();
      expect(String(await client.read())).toBe(letter);
    }
    expect(server.dropped).toBe(0);
  });
});
