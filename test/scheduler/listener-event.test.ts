import { TCPv4ServerSocketHandle } from 'polysock';
import { FdEvent, type ReadyKind, scheduler } from 'polysock/scheduler';
import { describe, expect, it } from 'vitest';
import { owned } from '../support/cleanup.ts';
import { nodeTcp, tcpV4, tlsStream, unixStream } from '../support/stream-pairs.ts';
import { nothing, resetAfterEach } from './support.ts';

resetAfterEach();

describe('an FdEvent on a server', () => {
  it.each([
    ['TCP', tcpV4],
    ["Node's TCP", nodeTcp],
    ['Unix', unixStream],
    ['TLS', tlsStream],
  ])('fires while a client waits, and leaves it to accept(): %s', async (_, kind) => {
    const server = (await kind.listen()) as TCPv4ServerSocketHandle;
    const seen: (readonly ReadyKind[])[] = [];
    const event = new FdEvent('door', server, ['read'], (ready) => {
      if (seen.push(ready) % 2 === 0) scheduler.terminate();
    });
    for (const text of ['one', 'two']) {
      expect(server.acceptable()).toBe(false);
      const [client] = await Promise.all([kind.connect(server as never), scheduler.process()]);
      expect([seen.splice(0), server.acceptable()]).toEqual([[['read'], ['read']], true]);
      await client.write(text);
      expect(String(await owned(await server.accept()).read())).toBe(text);
    }
    await Promise.all([server.close(), scheduler.process()]);
    expect([seen, event.enabled]).toEqual([[['hangup']], false]);
  });

  it('accepts a burst of clients, one for each firing', async () => {
    const server = (await tcpV4.listen()) as TCPv4ServerSocketHandle;
    let accepted = 0;
    using _event = new FdEvent('door', server, ['read'], async () => {
      owned(await server.accept());
      if (++accepted === 20) scheduler.terminate();
    });
    await Promise.all([scheduler.process(), ...Array.from({ length: 20 }, () => tcpV4.connect(server))]);
    expect([accepted, server.acceptable()]).toEqual([20, false]);
  });

  it('ends with an error if the server does not listen, and cannot watch for writing', async () => {
    const server = owned(await TCPv4ServerSocketHandle.open());
    // @ts-expect-error A server is never written to.
    expect(() => new FdEvent('door', server, ['write'], nothing)).toThrow("only 'read' for a server");
    const seen: ReadyKind[] = [];
    const event = new FdEvent('door', server, ['read'], (ready) => seen.push(...ready));
    await scheduler.process();
    expect([seen, event.enabled]).toEqual([['error'], false]);
  });
});
