import {
  type ClientSocketHandle,
  ConnectedUDPv4ClientSocketHandle,
  memoryDatagramPair,
  memoryStreamPair,
  TCPv4ClientSocketHandle,
} from 'polysock';
import { EventHook, FdEvent, type ReadyKind, scheduler, type WatchKindOf } from 'polysock/scheduler';
import { describe, expect, it } from 'vitest';
import { noBinding } from '../support/binding.ts';
import { owned } from '../support/cleanup.ts';
import { refusingPeer } from '../support/datagram-pairs.ts';
import { connectedEnds, tcpV4 } from '../support/stream-pairs.ts';
import { turns } from '../support/waiting.ts';
import { immediatesDuring, nothing, resetAfterEach } from './support.ts';

resetAfterEach();

/** What the enabled events report first. */
async function next(event: {
  action: (ready: readonly ReadyKind[]) => unknown;
}): Promise<readonly ReadyKind[]> {
  let seen: readonly ReadyKind[] = [];
  event.action = (ready) => {
    seen = ready;
    scheduler.terminate();
  };
  await scheduler.process();
  return seen;
}

function watch<Handle extends ClientSocketHandle>(handle: Handle, ...kinds: WatchKindOf<Handle>[]) {
  return new FdEvent('watcher', handle, kinds, nothing);
}

async function tcp(): Promise<TCPv4ClientSocketHandle[]> {
  const { client, accepted } = await connectedEnds(tcpV4);
  return [client, accepted];
}

async function udp(engine: 'node' | 'native') {
  const open = async () =>
    owned(await ConnectedUDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0', engine }));
  const [a, b] = [await open(), await open()];
  await Promise.all([a.connect(b.local()), b.connect(a.local())]);
  return [a, b];
}

const streams = [
  { name: 'TCP', open: tcp },
  { name: 'a memory stream', open: async () => memoryStreamPair().map(owned) },
];
const datagrams = [
  { name: 'UDP', open: () => udp('node') },
  ...(noBinding === undefined ? [{ name: 'native UDP', open: () => udp('native') }] : []),
  { name: 'memory datagrams', open: async () => memoryDatagramPair().map(owned) },
];

describe.each([...streams, ...datagrams])('an FdEvent on $name', ({ open }) => {
  it('consumes nothing, and refires while ready', async () => {
    const [socket, peer] = await open();
    const seen: unknown[] = [];
    const event = new FdEvent('in', socket, ['read'], (ready) => {
      if (seen.push(ready) < 3) return;
      seen.push(String(socket.tryRead()));
      event.disable();
    });
    await Promise.all([scheduler.process(), peer.write('hello')]);
    expect(seen).toEqual([['read'], ['read'], ['read'], 'hello']);
  });

  it('causes no rounds or wake-ups while it waits', async () => {
    const [socket, peer] = await open();
    let rounds = 0;
    new EventHook('count', () => rounds++, 'pre');
    await new Promise((resolve) => {
      new FdEvent('in', socket, ['read'], () => resolve(socket.tryRead()));
      scheduler.process();
      peer.write('x');
    });
    await turns();
    expect(await immediatesDuring(50)).toBe(0);
    expect(rounds).toBe(1);
    scheduler.terminate();
    expect(socket.state().pendingReads).toBe(0);
  });

  it('reports the ready kinds, and can change handle and kinds', async () => {
    const [socket, peer] = await open();
    const event = watch(socket, 'read', 'write');
    expect(await next(event)).toEqual(['write']);
    await socket.write('x');
    event.handle = peer;
    event.kinds = ['read'];
    expect(await next(event)).toEqual(['read']);
    event.kinds = ['read', 'write'];
    expect(await next(event)).toEqual(['read', 'write']);
    expect(watch(socket, 'read').enabled).toBe(true);
  });

  it.each(['close', 'terminate'] as const)('ends with a hangup on %s()', async (how) => {
    const [socket] = await open();
    const event = watch(socket, 'read');
    const seen = next(event);
    await turns();
    await socket[how]();
    expect([await seen, event.enabled]).toEqual([['hangup'], false]);
  });

  it('ends when a handle closes that is watched only for write', async () => {
    const [socket] = await open();
    const seen: unknown[] = [];
    new FdEvent('out', socket, ['write'], (ready) => seen.push(ready) === 1 && socket.close());
    await scheduler.process();
    expect(seen).toEqual([['write'], ['hangup']]);
  });

  it.each(['read', 'write'] as const)('learns of a close while disabled (%s)', async (kind) => {
    const [socket] = await open();
    const event = watch(socket, kind);
    event.disable();
    await socket.close();
    event.enable();
    expect([await next(event), event.enabled]).toEqual([['hangup'], false]);
  });

  it('serves two shares of a socket, and releasing one ends only its event', async () => {
    const [socket, peer] = await open();
    const share = socket.share();
    const seen: string[] = [];
    new FdEvent('share', share, ['read'], (ready) => {
      seen.push(`share ${ready}`);
      if (share.closed) return peer.write('b');
      seen.push(String(share.tryRead()));
      return share.release();
    });
    const own = new FdEvent('own', socket, ['read'], () => {
      seen.push(`own ${socket.tryRead()}`);
      own.disable();
    });
    await Promise.all([scheduler.process(), peer.write('a')]);
    expect(seen).toEqual(['share read', 'a', 'share hangup', 'own b']);
  });
});

describe.each(streams)('an FdEvent on the stream of $name', ({ open }) => {
  it('reports the end as readable, after the data', async () => {
    const [socket, peer] = await open();
    const event = watch(socket, 'read');
    await peer.write('x');
    await peer.shutdownWrite();
    expect(await next(event)).toEqual(['read']);
    socket.tryRead();
    expect(await next(event)).toEqual(['read', 'hangup']);
    expect(socket.tryRead()).toBeNull();
    event.kinds = ['write'];
    expect(await next(event)).toEqual(['write']);
    await socket.shutdownWrite();
    expect(await next(event)).toEqual(['hangup']);
  });

  it('reports a reset, to a writer too', async () => {
    const [socket, peer] = await open();
    const event = watch(socket, 'read');
    peer.terminate();
    expect(await next(event)).toEqual(['read', 'error']);
    event.kinds = ['write'];
    expect(await next(event)).toContain('error');
    expect(() => socket.tryRead()).toThrow(expect.objectContaining({ code: 'ECONNRESET' }));
  });

  it.each(['drains', 'closes'])('waits quietly until a full handle %s', async (what) => {
    const [socket, peer] = await open();
    const size = 32 << 20;
    socket.write(Buffer.alloc(size)).catch(nothing);
    let rounds = 0;
    new EventHook('count', () => rounds++, 'pre');
    const seen = next(watch(socket, 'write'));
    await turns(20);
    expect(rounds).toBe(0);
    if (what === 'closes') socket.terminate();
    else for (let left = size; left > 0; ) left -= (await peer.read())?.length ?? left;
    expect(await seen).toEqual([what === 'closes' ? 'hangup' : 'write']);
  });
});

describe('an FdEvent', () => {
  it.each(datagrams)('takes an empty datagram of $name for data', async ({ open }) => {
    const [socket, peer] = await open();
    await peer.write('');
    expect(await next(watch(socket, 'read'))).toEqual(['read']);
  });

  it('reports the end of datagrams', async () => {
    const [socket, peer] = memoryDatagramPair().map(owned);
    await peer.close();
    expect(await next(watch(socket, 'read'))).toEqual(['read', 'hangup']);
  });

  it('reports a refused datagram, and goes on', async () => {
    const { address } = await refusingPeer();
    const socket = owned(await ConnectedUDPv4ClientSocketHandle.open({ connect: address }));
    const event = watch(socket, 'read');
    await socket.write('x');
    expect([await next(event), event.enabled]).toEqual([['read', 'error'], true]);
  });

  it('ends with an error on a handle that has not connected', async () => {
    const event = watch(owned(await TCPv4ClientSocketHandle.open()), 'read');
    expect([await next(event), event.enabled]).toEqual([['error'], false]);
  });

  it('refuses a second event for a handle and kind, and other kinds', () => {
    const [socket] = memoryStreamPair().map(owned);
    const reader = new FdEvent('reader', socket, ['read'], nothing);
    const writer = new FdEvent('writer', socket, ['write'], nothing);
    expect(() => watch(socket, 'read')).toThrow(/"watcher".*"reader"/);
    expect(() => Object.assign(writer, { kinds: ['read'] })).toThrow('"reader"');
    expect([writer.kinds, writer.enabled]).toEqual([['write'], true]);
    expect(() => watch(socket, 'priority' as never)).toThrow("only 'read' and 'write'");
    reader.disable();
    watch(socket, 'read');
    expect(() => reader.enable()).toThrow('"watcher"');
  });
});
