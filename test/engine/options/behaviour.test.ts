import { TCPv4ClientSocketHandle, TCPv4ServerSocketHandle, UDPv4ClientSocketHandle } from 'polysock';
import { expect, it } from 'vitest';
import { describeWithBinding } from '../../support/binding.ts';
import { flood } from '../../support/bytes.ts';
import { owned } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { nativeTcp } from '../../support/native-tcp.ts';
import { connectedEnds, tcpPair, tcpV4, tlsStream } from '../../support/stream-pairs.ts';
import { runScript } from '../../support/subprocess.ts';
import { turns, until } from '../../support/waiting.ts';

const bind = '127.0.0.1:0';

/** A connection with written bytes that the peer has no room to acknowledge. */
async function stalled() {
  const server = owned(await TCPv4ServerSocketHandle.open({ bind }));
  server.rcvbuf = 4096;
  const client = owned(await TCPv4ClientSocketHandle.open({ connect: server.local() }));
  const peer = owned(await server.accept());
  client.sndbuf = 200_000;
  let sent = 0;
  while (peer.protocol.inputQueueBytes === 0 || client.protocol.outputQueueBytes < 50_000) {
    if (client.protocol.outputQueueBytes < 50_000) {
      await client.write(Buffer.alloc(16_384));
      sent += 16_384;
    }
    await new Promise(setImmediate);
  }
  return { client, peer, sent };
}

describeWithBinding('reusePort', () => {
  it('spreads connections over TCP servers', async () => {
    const first = owned(await TCPv4ServerSocketHandle.open({ bind, reusePort: true }));
    const second = owned(await TCPv4ServerSocketHandle.open({ bind: first.local(), reusePort: true }));
    await expect(TCPv4ServerSocketHandle.open({ bind: first.local() })).rejects.toMatchObject({
      code: 'EADDRINUSE',
    });
    for (let count = 0; count < 40; count++)
      owned(await TCPv4ClientSocketHandle.open({ connect: first.local() }));
    for (const server of [first, second]) {
      expect(server.protocol.reusePort).toBe(true);
      expect(owned(await server.accept()).local()).toEqual(first.local());
    }
  });

  it.each(['node', 'native'] as const)('spreads datagrams on the %s engine', async (engine) => {
    const first = owned(await UDPv4ClientSocketHandle.open({ engine, bind, reusePort: true }));
    const second = owned(
      await UDPv4ClientSocketHandle.open({ engine, bind: first.local(), reusePort: true }),
    );
    await expect(UDPv4ClientSocketHandle.open({ engine, bind: first.local() })).rejects.toMatchObject({
      code: 'EADDRINUSE',
    });
    for (let count = 0; count < 40; count++)
      await owned(await UDPv4ClientSocketHandle.open({ bind })).writeTo(first.local(), 'x');
    for (const socket of [first, second]) expect(`${await socket.read()}`).toBe('x');
  });
});

describeWithBinding('TCP_USER_TIMEOUT', () => {
  it.for([
    ['TCP', tcpV4],
    ['TCP on the native engine', nativeTcp],
    ['TLS', tlsStream],
  ])('gives a waiting read and a waiting write the same cause (%s)', async ([, kind]) => {
    const { client, accepted } = await connectedEnds(kind);
    accepted.rcvbuf = 4096;
    client.protocol.setOption(6, 18, 50);
    const errors = await Promise.all([client.read(), client.write(flood())].map(failure));
    expect(errors.map(({ code }) => code)).toEqual(['ETIMEDOUT', 'ETIMEDOUT']);
  });
});

describeWithBinding('linger', () => {
  it('lets a reader in the same thread end the wait', async () => {
    const { client, peer, sent } = await stalled();
    client.protocol.lingerSeconds = 600;
    const closing = client.close();
    let received = 0;
    for await (const chunk of peer) received += chunk.length;
    await closing;
    expect(received).toBe(sent);
  });

  it('gives up when its time is over', async () => {
    const { client } = await stalled();
    client.protocol.lingerSeconds = 1;
    await expect(client.close()).resolves.toBeUndefined();
  });

  it('stops waiting once the peer has reset', async () => {
    const { client, peer } = await stalled();
    await peer.shutdownWrite();
    expect(await client.read()).toBeNull();
    client.protocol.lingerSeconds = 600;
    const closing = client.close();
    peer.terminate();
    await expect(closing).resolves.toBeUndefined();
  });

  it('does not hold up terminate', async () => {
    const { client, peer } = await stalled();
    client.protocol.lingerSeconds = 600;
    client.terminate();
    await expect(peer.readExactly(10_000_000)).rejects.toMatchObject({ code: 'ECONNRESET' });
  });

  it('is cut short by a terminate during the close', async () => {
    const { client, peer } = await stalled();
    client.protocol.lingerSeconds = 600;
    const closing = client.close();
    await turns();
    client.terminate();
    await closing;
    await expect(peer.readExactly(10_000_000)).rejects.toMatchObject({ code: 'ECONNRESET' });
  });

  it('resets the connection when it is 0', async () => {
    const { client, peer } = await tcpPair();
    client.protocol.lingerSeconds = 0;
    await client.close();
    await expect(peer.read()).rejects.toMatchObject({ code: 'ECONNRESET' });
  });
});

describeWithBinding("the kernel's figures", () => {
  it.for(['node', 'native'] as const)('count the datagrams that found no room (%s)', async (engine) => {
    const socket = owned(await UDPv4ClientSocketHandle.open({ engine }));
    expect(socket.protocol.kernelDropped).toBe(0);
    await socket.bind(bind);
    socket.rcvbuf = 4096;
    const sender = owned(await UDPv4ClientSocketHandle.open({ engine: 'native' }));
    // Each is longer than the last, so none are joined into a run.
    const burst = Array.from({ length: 50 }, (_, at) => ({
      data: Buffer.alloc(900 + at),
      to: socket.local(),
    }));
    await sender.writeManyTo(burst);
    let received = 0;
    await until(() => {
      while (socket.tryRead() !== undefined) received++;
      return received + socket.protocol.kernelDropped === burst.length;
    });
    expect(received).toBeLessThan(burst.length);
    expect(socket.dropped).toBe(0);
  });

  it('count the traffic in TCP_INFO', async () => {
    const { server, client, peer } = await tcpPair();
    expect([server.protocol.info.state, client.protocol.info.state]).toEqual(['listen', 'established']);
    await client.write(Buffer.alloc(5000));
    await peer.readExactly(5000);
    await until(() => client.protocol.outputQueueBytes === 0);
    expect(client.protocol.info).toMatchObject({
      bytesSent: 5000n + client.protocol.info.bytesRetransmitted,
      unackedSegments: 0,
      pathMtu: client.protocol.pathMtu,
      sendMss: client.protocol.getOption(6, 2),
    });
    expect(peer.protocol.info.bytesReceived).toBe(5000n);
    await client.shutdownWrite();
    expect(await peer.read()).toBeNull();
    expect(peer.protocol.info.state).toBe('close-wait');
  });

  it('show queues that fill and drain', async () => {
    const { client, peer, sent } = await stalled();
    expect(client.protocol.info.unsentBytes).toBeGreaterThan(0);
    await peer.readExactly(sent);
    await until(() => client.protocol.outputQueueBytes === 0);
    expect(peer.protocol.inputQueueBytes).toBe(0);
  });
});

describeWithBinding('a missing privilege', () => {
  it('is named', async () => {
    const { stdout } = await runScript(`
      import { UDPv4ClientSocketHandle } from 'polysock';
      const { protocol } = await UDPv4ClientSocketHandle.open({ engine: 'native' });
      if (process.getuid() === 0) process.setuid(65534);
      try { protocol.mark = 1; } catch (error) { console.log(error.message); }
      try { protocol.device = 'lo'; protocol.device = undefined; } catch (error) { console.log(error.message); }
    `);
    expect(stdout).toMatch(/SO_MARK.*CAP_NET_ADMIN.*\n.*SO_BINDTODEVICE.*CAP_NET_RAW/);
  });
});
