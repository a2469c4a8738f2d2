import { TCPv4ClientSocketHandle, TCPv4ServerSocketHandle } from 'polysock';
import { expect, it } from 'vitest';
import { describeWithBinding } from '../../support/binding.ts';
import { owned } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { readText } from '../../support/reading.ts';
import { tlsStream } from '../../support/stream-pairs.ts';
import { turns, until } from '../../support/waiting.ts';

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

describeWithBinding("a TLS server with engine: 'native'", () => {
  const listen = () => tlsStream.listen({ engine: 'native', maxQueuedClients: 1 });
  const send = async (server, letter) => (await tlsStream.connect(server)).write(letter);

  it('drops neither the handshakes in progress nor the clients in the backlog', async () => {
    const server = await listen();
    await Promise.all([...'abc'].map((letter) => send(server, letter)));
    await until(() => server.protocol.pendingHandshakes === 0);
    const late = send(server, 'd');
    await turns(20);
    expect([server.protocol.pendingHandshakes, server.dropped]).toEqual([0, 0]);
    const letters = [];
    while (letters.length < 4) letters.push(await readText(owned(await server.accept()), 1));
    await late;
    expect(letters.sort().join('')).toBe('abcd');
  });

  it('resets the clients that it holds back when it closes', async () => {
    const server = await listen();
    const clients = await Promise.all([1, 2, 3].map(() => tlsStream.connect(server)));
    await until(() => server.protocol.pendingHandshakes === 0);
    expect(server.dropped).toBe(0);
    await server.close();
    for (const client of clients) expect((await failure(client.read())).code).toBe('ECONNRESET');
  });
});
